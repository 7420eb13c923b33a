import { WEBGPU } from '../support/devices.js';
import { testBeamAnswers } from '../trust/beam-answers.js';

testBeamAnswers(WEBGPU);
