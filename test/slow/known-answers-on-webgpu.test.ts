import { testKnownAnswers } from '../solver/known-answers.js';
import { WEBGPU } from '../support/devices.js';

testKnownAnswers(WEBGPU);
