import { testStiffnessLaw } from '../laws/stiffness-law.js';
import { testUnitLaw } from '../laws/unit-law.js';
import { CPU32, CPU64, WEBGPU } from '../support/devices.js';

testUnitLaw(CPU64, { draws: 8, seed: 1 });
testUnitLaw(CPU32, { draws: 6, seed: 2 });
testUnitLaw(WEBGPU, { draws: 1, seed: 3 });
testStiffnessLaw(CPU64, { draws: 12, seed: 100 });
testStiffnessLaw(WEBGPU, { draws: 2, seed: 200, kinds: ['heat', 'reaction'] });
