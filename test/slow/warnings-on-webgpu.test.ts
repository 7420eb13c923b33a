import { WEBGPU } from '../support/devices.js';
import { testAngles } from '../trust/angles.js';
import { testFalseAlarms } from '../trust/false-alarms.js';
import { testLayers } from '../trust/layers.js';
import { testSteady } from '../trust/steady.js';

for (const suite of [testAngles, testLayers, testSteady, testFalseAlarms]) suite(WEBGPU);
