import { CPU64 } from '../support/devices.js';
import { testKnownAnswers } from './known-answers.js';

testKnownAnswers(CPU64);
