// Slurm's commands. Each is started directly, so no shell reads their arguments.
import { execFile } from 'node:child_process';
import { userInfo } from 'node:os';
import { promisify } from 'node:util';
import { ModelError, RunError } from '../../errors.js';

const PLACE = { key: '', file: '--slurm' };

/** These would filter or reshape what squeue prints, choose a cluster, or pass this job's allocation off as the next's. */
const WITHHELD = /^(SQUEUE_|(SLURM|SBATCH)_CLUSTERS$|SLURM_(MEM_PER_|CPUS_PER_|STEP_|GPUS|JOB_GPUS$))/;

/** What sbatch says when the cluster's MaxJobCount is reached. It would then try again for two minutes. */
const RETRYING = /sleeping and retrying/i;
/** Well within its first sleep, of a second. */
const RETRY_PATIENCE_MS = 300;
const JOB = /^(\d+)(?:;(\S+))?$/m;
const NO_ANSWER = /unable to contact|timed out|zero bytes|connection (failure|refused|reset)|communication/i;

/** Slurm has refused an array, and may take a smaller one, or the same one later. */
export class QueueFull extends ModelError {
  constructor(
    readonly limit: string,
    advice: string,
  ) {
    super(PLACE, `Slurm takes no more jobs now (${limit})`, advice);
  }
}

function refusal(said: string): ModelError {
  if (RETRYING.test(said) || /temporarily unavailable/i.test(said))
    return new QueueFull('MaxJobCount', "The cluster's queue is full. Give the same command again later.");
  const limit = /\b(?:Assoc|QOS|Max)[A-Z]\w+/.exec(said)?.[0];
  const limits = '`sacctmgr show assoc` and `sacctmgr show qos` list the limits';
  const others = 'Give the same command again when some of your jobs have ended.';
  if (limit?.includes('Submit')) return new QueueFull(limit, `${others} If you have none, check --account: ${limits}.`);
  // Older releases do not say which limit it is.
  if (!limit && /job submit limit/.test(said))
    return new QueueFull('a limit of your account or QOS', `${others} If you have none, ask for less: ${limits}.`);
  const remedy = limit
    ? `Ask for less, or use another --account or QOS: ${limits}.`
    : /--cluster/.test(said)
      ? 'Check the name of the cluster.'
      : 'Check --partition, --gpus, --time and the other options against what `sinfo` shows.';
  return new ModelError(PLACE, `Slurm refused the job: ${said}`, remedy);
}

async function call(command: string, args: readonly string[], cluster?: string): Promise<string> {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !WITHHELD.test(name)));
  const all = [...(cluster ? [`--clusters=${cluster}`] : []), ...args];
  const running = promisify(execFile)(command, all, { env, maxBuffer: 2 ** 28 });
  running.child.stderr?.on('data', (text: string) => {
    if (RETRYING.test(text)) setTimeout(() => running.child.kill(), RETRY_PATIENCE_MS).unref();
  });
  try {
    return (await running).stdout;
  } catch (error) {
    const {
      code,
      stdout = '',
      stderr,
      message,
    } = error as NodeJS.ErrnoException & { stdout?: string; stderr?: string };
    // However it ended, a job that has a number exists.
    if (command === 'sbatch' && JOB.test(stdout)) return stdout;
    if (code === 'ENOENT')
      throw new ModelError(PLACE, `${command} is not on the PATH`, 'Run this on a login node of the cluster.');
    const said = (stderr?.trim() || message).replace(/\s*\n\s*/g, '; ').replace(/\.$/, '');
    // An sbatch that was interrupted may have submitted its job.
    const isAnswered = typeof code === 'number' ? !NO_ANSWER.test(said) : RETRYING.test(said);
    if (command === 'sbatch' && isAnswered) throw refusal(said);
    const check = cluster ? `Check the name ${cluster} and that this cluster answers` : 'Check that Slurm answers';
    throw new RunError(`${command} failed: ${said}`, `${check}, and give the same command again.`);
  }
}

/** The clusters that sbatch would take from the environment. */
export const clustersOfEnvironment = (): string | undefined =>
  process.env.SLURM_CLUSTERS || process.env.SBATCH_CLUSTERS || undefined;

const configOf = (cluster?: string): Promise<string> => call('scontrol', ['show', 'config'], cluster);

/** The name of the cluster that is asked when none is named. */
export async function localCluster(): Promise<string | undefined> {
  return /^ClusterName\s*=\s*(\S+)/m.exec(await configOf())?.[1];
}

async function namesOf(clusters?: string): Promise<(string | undefined)[]> {
  if (clusters !== 'all') return clusters?.split(',') ?? [undefined];
  return (await call('sacctmgr', ['--noheader', '--parsable2', 'list', 'clusters', 'format=cluster']))
    .trim()
    .split('\n');
}

/** How many tasks one array may have, on whichever of these clusters takes it. Like sbatch, it skips any that is down. */
export async function largestArray(clusters?: string): Promise<number> {
  const answers = (await namesOf(clusters)).map(configOf);
  const settled = await Promise.allSettled(answers);
  const configs = settled.flatMap((each) => (each.status === 'fulfilled' ? each.value : []));
  const text = configs.length > 0 ? configs.join('\n') : await answers[0];
  const limits = [...text.matchAll(/(?:^MaxArraySize\s*=\s*|\bmax_array_tasks=)(\d+)/gm)].map(([, size]) =>
    Number(size),
  );
  const size = Math.min(...limits);
  if (limits.length > 0 && size > 0) return size;
  throw new ModelError(PLACE, 'this cluster allows no job arrays', 'Run the sweep without --slurm, inside one job.');
}

export interface Job {
  readonly id: string;
  /** If it has to be named. */
  readonly cluster?: string;
}

export async function submit(args: readonly string[], clusters?: string): Promise<Job> {
  const printed = await call('sbatch', ['--parsable', ...args], clusters);
  const [, id, cluster = clusters] = JOB.exec(printed) ?? [];
  if (id) return { id, cluster };
  throw new RunError(`sbatch gave no job number: "${printed.trim()}"`, 'Look for the job with squeue.');
}

export interface Task {
  readonly job: Job;
  readonly index: number;
  readonly name: string;
}

/** The user's array tasks that wait or run. */
export async function activeTasks(clusters?: string): Promise<Task[]> {
  const args = ['--all', '--array', '--noheader', `--user=${userInfo().uid}`, '--format=%F %K %j'];
  let cluster = clusters;
  return (await call('squeue', args, clusters)).split('\n').flatMap((line) => {
    cluster = /^CLUSTER: (\S+)/.exec(line)?.[1] ?? cluster;
    const [, id, index, name] = /^(\d+) (\d+) (.*)/.exec(line) ?? [];
    return id ? { job: { id, cluster }, index: Number(index), name } : [];
  });
}
