// What Slurm has allocated to this process. Most clusters do not confine a job to it, so the system cannot tell.

export interface Allocation {
  /** Each is unlimited outside a job, and the memory also where Slurm does not count it. */
  readonly cpus: number;
  readonly memoryBytes: number;
}

/** The unit of Slurm's variables for memory. */
export const MEBIBYTE = 2 ** 20;

/** In the refusal of a run that needs more. A sweep knows by it that the case may fit with fewer beside it. */
export const JOB_MEMORY = 'the memory that Slurm has allocated';

/** Slurm writes those of several nodes as in "4(x2),3", of which the least is safe. 0 stands for no limit. */
function countIn(text = ''): number | undefined {
  const counts = text.split(',').map((each) => Number(/^(\d+)(?:\(x\d+\))?$/.exec(each)?.[1]));
  return Math.min(...counts) || undefined;
}

const times = (each?: number, count = 1): number | undefined => each && each * count;

const least = (...limits: (number | undefined)[]): number =>
  Math.min(...limits.map((limit) => limit ?? Number.POSITIVE_INFINITY));

export function slurmAllocation(): Allocation {
  const env = globalThis.process?.env ?? {};
  const count = (name: string): number | undefined => countIn(env[`SLURM_${name}`]);
  // The shell of salloc has only the variables of the whole job.
  const gpus = count('GPUS_ON_NODE') ?? countIn((env.SLURM_GPUS_PER_NODE ?? env.SLURM_GPUS)?.split(':').at(-1));
  const onNode = count('CPUS_ON_NODE') ?? count('JOB_CPUS_PER_NODE') ?? times(count('CPUS_PER_GPU'), gpus);
  const perTask = count('CPUS_PER_TASK');
  // The tasks that srun starts on a node share its CPUs.
  const tasks = Number.parseInt(env.SLURM_STEP_TASKS_PER_NODE ?? '', 10) || 1;
  const mebibytes =
    env.SLURM_MEM_PER_NODE === undefined
      ? (times(count('MEM_PER_GPU'), gpus) ?? times(count('MEM_PER_CPU'), onNode ?? perTask))
      : count('MEM_PER_NODE');
  return {
    cpus: perTask ? least(perTask, onNode) : Math.max(1, Math.floor(least(onNode) / tasks)),
    memoryBytes: least(mebibytes) * MEBIBYTE,
  };
}

/** For a run's summary, if it has fewer threads than were asked for. */
export function threadNotes(used?: number, wanted = 0): string[] {
  if (used !== slurmAllocation().cpus || wanted <= used) return [];
  return [`solver.threads is cut from ${wanted} to the CPUs that Slurm has allocated. --cpus-per-task asks for more.`];
}
