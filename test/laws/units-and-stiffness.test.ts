import { CPU64 } from '../support/devices.js';
import { testStiffnessLaw } from './stiffness-law.js';
import { testUnitLaw } from './unit-law.js';

testUnitLaw(CPU64, { draws: 2, seed: 0 });
testStiffnessLaw(CPU64, { draws: 2, seed: 0, kinds: ['heat', 'reaction', 'fast and slow'] });
