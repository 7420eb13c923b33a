import { WEBGPU } from '../support/devices.js';
import { pulseCases } from '../trust/pulse-cases.js';

pulseCases(WEBGPU);
