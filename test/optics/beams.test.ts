// One process for all the suites: loading and warming up the solver costs more than most of their tests.
import { describe } from 'vitest';
// First here, so that its folder outlives every suite.
import '../support/command.js';

describe('known answers', () => import('./known-answers.suite.js'));
describe('sources', () => import('./sources.suite.js'));
describe('elements', () => import('./elements.suite.js'));
describe('modes', () => import('./modes.suite.js'));
describe('warnings', () => import('./warnings.suite.js'));
describe('refusals', () => import('./refusals.suite.js'));
describe('running', () => import('./running.suite.js'));
