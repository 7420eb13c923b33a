import { CPU32 } from '../support/devices.js';
import { testSinglePrecision } from './single-precision.js';

testSinglePrecision(CPU32);
