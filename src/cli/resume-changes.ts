// What `resume` may change in a recorded model: when it ends, how finely it steps, and what it runs on.
import { ModelError } from '../errors.js';
import { readProblem } from '../model/problem.js';
import { sourceOf } from '../model/source.js';
import type { Model } from '../model/types.js';
import type { BeamModel } from '../optics/model/types.js';
import { isBeamModel } from '../run/simulation.js';
import { applyAssignments, setValue } from './overrides.js';
import type { ResumeFlags } from './resume.js';
import { applyFlags } from './run.js';

const CHANGEABLE = {
  time: ['to', 'steps', 'rtol', 'atol', 'until', 'steady'],
  solver: ['backend', 'precision', 'threads'],
};

/** At least as many as keep their spacing, whatever the rounding. */
const scaled = (count: number, ratio: number): number => Math.max(1, Math.ceil(count * ratio * (1 - 1e-12)));

function requireChangeable(model: Model, assignment: string): void {
  const [section, key, index] = assignment
    .split('=')[0]
    .trim()
    .split(/[.[\]]+/);
  const isAppended =
    isBeamModel(model) && `${section}.${key}` === 'beam.path' && Number(index) >= (model.beam.path?.length ?? 0);
  const keys = Object.entries(CHANGEABLE).flatMap(([name, each]) => each.map((own) => `${name}.${own}`));
  if (isAppended || keys.includes(`${section}.${key}`)) return;
  const remedy = `Change only ${keys.join(', ')}, or add to the end of beam.path. For anything else, start a new run.`;
  throw new ModelError({ key: '', file: `--set ${assignment}` }, 'this cannot change in the middle of a run', remedy);
}

function scaleFrames(model: Model, ratio: number): void {
  const frames = model.output?.frames;
  if (typeof frames === 'number' && ratio !== 1)
    setValue(model, ['output', 'frames'], scaled(frames - 1, ratio) + 1, '--to');
}

async function amendTime(model: Model, flags: ResumeFlags): Promise<void> {
  const { time: before } = await readProblem(model);
  const { steps: given } = model.time;
  if (flags.to !== undefined) applyAssignments(model, [`time.to=${flags.to}`]);
  applyFlags(model, flags);
  for (const key of ['until', 'steady'] as const) if (model.time[key] === null) delete model.time[key];
  const { time: after } = await readProblem(model);
  if ((before.steps === undefined) !== (after.steps === undefined)) {
    const kind = before.steps === undefined ? 'error control' : 'equal steps';
    throw sourceOf(model).error(
      ['time'],
      `this run has ${kind}, and must keep that`,
      'Start a new run from its fields.',
    );
  }
  const ratio = (after.to - after.from) / (before.to - before.from);
  const isGiven = model.time.steps !== given || flags.set?.some((each) => /^\s*time\.steps\b/.test(each));
  if (before.steps !== undefined && !isGiven && ratio !== 1)
    setValue(model, ['time', 'steps'], scaled(before.steps, ratio), '--to');
  scaleFrames(model, ratio);
}

/** A later end adds more of the last medium. */
async function amendPath(model: Model & BeamModel, flags: ResumeFlags): Promise<void> {
  const [{ readStudy }, { variesAlongZ }] = await Promise.all([
    import('../optics/model/study.js'),
    import('../optics/model/medium.js'),
  ]);
  const { length, elements, reader } = await readStudy(model);
  const isEnd = (assignment: string): boolean => /^\s*time\.to\s*=/.test(assignment);
  const to = flags.set?.findLast(isEnd)?.replace(/^[^=]*=/, '') ?? flags.to;
  if (to !== undefined) {
    const refuse = (reason: string, remedy: string): never => {
      throw new ModelError({ key: '', file: `--to ${to}` }, reason, remedy);
    };
    sourceOf(model).override(['time', 'to'], `--to ${to}`);
    const [added, last] = [reader.number(to, ['time', 'to']) - length, elements.at(-1)];
    if (added < -1e-12 * length) refuse(`the path is ${length} m long already`, 'Give a later z.');
    if (added > 1e-12 * length) {
      if (last?.kind !== 'medium' || variesAlongZ(last))
        return refuse(
          'the path does not end in a medium that stays the same along z',
          `Add one with --set "beam.path.${elements.length}={ type: space, length: 1 mm }".`,
        );
      const steps = last.steps && { steps: scaled(last.steps, added / last.length) };
      const more = { ...model.beam.path?.at(-1), length: added, ...steps };
      setValue(model, ['beam', 'path', elements.length], more, `--to ${to}`);
    }
  }
  applyFlags(model, { ...flags, set: flags.set?.filter((each) => !isEnd(each)) });
  if (length > 0) scaleFrames(model, (await readStudy(model)).length / length);
}

/** Applies the options. A new end keeps equal steps and a count of frames as far apart as they were. */
export async function amend(model: Model, flags: ResumeFlags): Promise<{ isChanged: boolean; isRetimed: boolean }> {
  const texts = (): string[] => [JSON.stringify(model), JSON.stringify({ ...model, solver: undefined })];
  const before = texts();
  for (const assignment of flags.set ?? []) requireChangeable(model, assignment);
  if (flags.to === undefined && !flags.set?.length) applyFlags(model, flags);
  else await (isBeamModel(model) ? amendPath(model, flags) : amendTime(model, flags));
  const [isChanged, isRetimed] = texts().map((text, at) => text !== before[at]);
  return { isChanged, isRetimed };
}
