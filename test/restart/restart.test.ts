// In one process, so that the solver is loaded and warmed up once.
import { describe } from 'vitest';
// Here, so that its folders outlast every suite.
import '../support/command.js';

describe('frames', () => import('./frames.suite.js'));
describe('the same bits', () => import('./same-bits.suite.js'));
describe('the folder', () => import('./folder.suite.js'));
describe('the lock', () => import('./lock.suite.js'));
describe('faults', () => import('./faults.suite.js'));
describe('signals', () => import('./kills.suite.js'));
