import { adiRosenbrock } from './adi-rosenbrock.js';
import { hermiteVolterra } from './hermite-volterra.js';
import type { Paper } from './table.js';

export const PAPERS: readonly Paper[] = [adiRosenbrock, hermiteVolterra];
