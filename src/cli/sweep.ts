import { type Command, InvalidArgumentError } from 'commander';
import type { SlurmOptions } from '../study/sweep/slurm.js';
import { addModelOptions, type ModelFlags, positiveCount, repeated } from './study-options.js';

export interface SweepFlags extends ModelFlags, Omit<SlurmOptions, 'threads'> {
  vary?: string[];
  plot?: string;
  dryRun?: boolean;
  gather?: string;
  slurm?: boolean;
  wait?: boolean;
}

const matching =
  (pattern: RegExp, remedy: string) =>
  (text: string): string => {
    if (pattern.test(text)) return text;
    throw new InvalidArgumentError(remedy);
  };

const gpus = matching(/^([\w.-]+:)?[1-9]\d*$/, 'Give a count, or a type and a count, as in a100:1.');
const time = matching(/^(\d+-)?\d+(:\d+){0,2}$/, 'Give minutes, HOURS:MINUTES:SECONDS or DAYS-HOURS.');
const longOption = matching(/^--[a-z][a-z-]*(=|$)/, 'Give one long option, as in --sbatch=--qos=long.');

/** The cluster is also that of other commands, so its option gets one spelling. */
function sbatchOption(text: string): string {
  const clusters = /^(?:-M[= ]?|--clusters?(?:[= ]|$))(.*)/s.exec(text)?.[1].trim();
  if (clusters === undefined) return longOption(text);
  if (/^[^\s,]+(,[^\s,]+)*$/.test(clusters)) return `--clusters=${clusters}`;
  throw new InvalidArgumentError('Give the cluster in the same word, as in --sbatch=--clusters=NAME.');
}

export function addSweepCommand(program: Command): void {
  const command = program
    .command('sweep')
    .description('run a model over lists or ranges of values, here or on Slurm, and gather a table and a plot')
    .argument('[model]', 'a YAML or JSON file, or the name of a built-in problem')
    .option(
      '--vary <key=values>',
      'a,b,c or FROM:TO:COUNT[:log] or FROM..TO[:STEP]; repeat for every combination',
      repeated,
    )
    .option('--out <dir>', 'where the cases, the table and the plot go (default: out/MODEL-sweep)')
    .option('--jobs <count>', 'cases at a time (default: one a core, and no limit on Slurm)', positiveCount)
    .option('--plot <column>', 'the column of the table to plot');
  addModelOptions(command)
    .option('--dry-run', 'list the cases and how far each has come, and write nothing')
    .option('--gather <dir>', 'run nothing, and gather the sweep in this folder as it stands')
    .option('--json', 'print the cases and their results as JSON')
    .optionsGroup('Slurm:')
    .option('--slurm', 'submit the cases as a job array')
    .option('--partition <name>', 'the partition')
    .option('--gpus <[type:]count>', 'GPUs for each case', gpus)
    .option('--time <limit>', 'the time limit of each case, as in 2:00:00', time)
    .option('--mem <size>', 'memory for each case, as in 8G')
    .option('--account <name>', 'the account to charge')
    .option(
      '--sbatch <option>',
      'another option of sbatch, as in --sbatch=--qos=long; repeatable',
      (one, all?: string[]) => repeated(sbatchOption(one), all),
    )
    .option('--wait', 'stay until the jobs have ended')
    .action(async (model: string | undefined, flags: SweepFlags) =>
      (await import('./sweep-action.js')).sweep(model, flags),
    );
}
