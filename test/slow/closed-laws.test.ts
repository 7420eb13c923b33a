import { testClosedLaws } from '../laws/closed-laws.js';

testClosedLaws({ draws: [5, 1, 2], mostAxes: 3, seed: 0 });
