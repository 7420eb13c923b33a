import { basename } from 'node:path';
import { checkFolder } from '../io/folder.js';
import { sourceOf } from '../model/source.js';
import type { Model } from '../model/types.js';
import { solve } from '../run/simulation.js';
import { Inputs } from '../store/inputs.js';
import { saveReports } from '../store/reports.js';
import { type Solver, verifyModel } from '../study/verify/verify.js';
import { ProgressBar } from './progress.js';
import { loadWithFlags, SOLVER_FLAGS, variantOf } from './study-model.js';
import { tellExcessThreads } from './threads.js';
import type { VerifyFlags } from './verify.js';
import { reportVerdict } from './verify-report.js';

const [JSON_FILE, PLOT_FILE] = ['verify.json', 'verify.png'];

export function solverOf(model: Model, log: Pick<NodeJS.WriteStream, 'isTTY' | 'write'>): Solver {
  // Only the first run is measured against `exact`, which may be an array for its grid.
  const withoutExact = variantOf(model, []);
  delete withoutExact.exact;
  return (assignments) => {
    const sizes = assignments
      .filter((each) => !each.startsWith('solver.') && !each.endsWith('=[]'))
      .map((each) => each.replace(/^(time\.stops=).{40,}/, '$1[...]'));
    log.write(`running ${sizes.length > 0 ? `with ${sizes.join(', ')}` : 'the model as it stands'}\n`);
    const bar = new ProgressBar(log);
    const variant = assignments.length > 0 ? variantOf(withoutExact, assignments) : model;
    return solve(variant, { onProgress: bar.update }).finally(() => bar.clear());
  };
}

export async function verify(fileOrName: string, flags: VerifyFlags): Promise<void> {
  const model = await loadWithFlags(fileOrName, flags);
  if (flags.out !== undefined) {
    checkFolder(flags.out, [JSON_FILE, PLOT_FILE]);
    Inputs.of(model, sourceOf(model).file).requireSpared(flags.out, [JSON_FILE, PLOT_FILE]);
  }
  tellExcessThreads(model);
  const verdict = await verifyModel(model, solverOf(model, process.stderr), flags);
  const json = `${JSON.stringify(verdict, null, 2)}\n`;
  const runArguments = [
    fileOrName,
    ...(flags.set ?? []).flatMap((assignment) => ['--set', assignment]),
    ...SOLVER_FLAGS.flatMap((key) =>
      flags[key] === undefined || flags[key] === 'auto' ? [] : [`--${key}`, `${flags[key]}`],
    ),
  ];
  for (const warning of verdict.warnings) process.stderr.write(`warning: ${warning}\n`);
  process.stdout.write(flags.json ? json : reportVerdict(verdict, runArguments));
  if (flags.out === undefined) return;
  const files = new Map<string, Uint8Array[]>([[JSON_FILE, [Buffer.from(json)]]]);
  const picture = (await import('../study/verify/plot.js')).drawErrors(basename(fileOrName), verdict);
  if (picture) files.set(PLOT_FILE, [picture]);
  saveReports(flags.out, files, { mark: JSON_FILE, outdated: picture ? [] : [PLOT_FILE] });
}
