// A problem solved for its time derivatives and boundary data, whichever way it is then discretised.
import type * as z from '../../kernels/expr/complex.js';
import type { Calculus, Jet } from '../model/calculus.js';
import { orderAlong } from '../model/calculus.js';
import type { Axis } from '../model/grid.js';
import type { Problem, Quantity } from '../model/problem.js';
import { Walls } from './conservation/walls.js';
import { type End, endsOf } from './ends.js';
import { type Evolution, evolutionsOf } from './evolution.js';
import { Mesh } from './mesh.js';
import { Survey } from './survey.js';

export class Analysis {
  readonly mesh: Mesh;
  readonly calculus: Calculus;
  readonly survey: Survey;
  /** Looks at a sample of the nodes, so that checks on the state cost the same on any grid. */
  readonly glance: Survey;
  readonly evolutions: readonly Evolution[];
  readonly ends: readonly End[];
  readonly walls: Walls;

  /** `instead` replaces the problem's own equations and conditions. */
  constructor(
    readonly problem: Problem,
    instead?: Pick<Analysis, 'evolutions' | 'ends'>,
  ) {
    this.mesh = new Mesh(problem.axes);
    this.calculus = problem.calculus;
    this.survey = new Survey(this.mesh, problem.time);
    this.glance = new Survey(this.mesh, problem.time, 'a sample');
    const written = instead?.evolutions ?? evolutionsOf(problem, this.glance);
    this.ends = instead?.ends ?? endsOf(problem, this.glance);
    this.walls = new Walls(this);
    this.evolutions = written.map((own) => (instead ? { ...own, balance: undefined } : this.walls.conserving(own)));
  }

  /** Those of all the equations. */
  get jets(): Jet[] {
    return this.calculus.jetsIn(...this.evolutions.map(({ rate }) => rate));
  }

  /** The highest derivative of a field along an axis, in any equation. */
  orderOf(field: string, axis: Axis): number {
    return Math.max(0, ...this.jets.filter((jet) => jet.field === field).map((jet) => orderAlong(jet, axis)));
  }

  /** What multiplies a derivative of a field in an equation, with every flux expanded. */
  coefficient({ rate, field: own }: Evolution, directions: readonly Axis[], field = own.name): z.Complex {
    return this.calculus.partial(this.calculus.expand(rate), this.calculus.jet(field, directions));
  }

  /** `value` with the initial data for the fields, or other `data`, sampled on the mesh. */
  atStart(value: z.Complex, data = ({ initial }: Quantity): z.Complex => initial): z.Complex {
    const { calculus, problem, mesh } = this;
    const known = calculus.replace(calculus.expand(value), (jet) => {
      const field = problem.fields.find(({ name }) => jet.kind === 'jet' && name === jet.field);
      if (jet.kind !== 'jet' || !field) return undefined;
      const values = data((jet.directions.includes('time') && field.velocity) || field);
      return jet.directions.reduce((each, axis) => (axis === 'time' ? each : calculus.chainRule(each, axis)), values);
    });
    return mesh.sample(known);
  }
}
