import { additivePaper } from './additive.js';
import { adiRosenbrock } from './adi-rosenbrock.js';
import { blockRosenbrockPaper } from './block-rosenbrock.js';
import { COLLOCATION_PAPER } from './collocation.js';
import { ECCM46_PAPER } from './eccm46.js';
import { falkner } from './falkner.js';
import { fittedRosenbrockPaper } from './fitted-rosenbrock.js';
import { hermiteVolterra } from './hermite-volterra.js';
import { mkPaper } from './mk.js';
import { parallelRosenbrockPaper } from './parallel-rosenbrock.js';
import { secondOrderRosenbrock } from './second-order-rosenbrock.js';
import type { Paper } from './table.js';

export const PAPERS: readonly Paper[] = [
  adiRosenbrock,
  secondOrderRosenbrock,
  falkner,
  parallelRosenbrockPaper,
  blockRosenbrockPaper,
  fittedRosenbrockPaper,
  mkPaper,
  additivePaper,
  COLLOCATION_PAPER,
  ECCM46_PAPER,
  hermiteVolterra,
];
