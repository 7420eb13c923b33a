import { WEBGPU } from '../support/devices.js';
import { testStiffCases } from '../trust/stiff-cases.js';
import { testUnitCases } from '../trust/unit-cases.js';

testStiffCases(WEBGPU);
testUnitCases(WEBGPU);
