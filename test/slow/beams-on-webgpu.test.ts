import { WEBGPU } from '../support/devices.js';
import { testBeamAnswers } from '../trust/beam-answers.js';
import { testBeamPhases } from '../trust/beam-phases.js';

testBeamAnswers(WEBGPU);
testBeamPhases(WEBGPU);
