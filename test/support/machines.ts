import { resolve } from 'node:path';

const OF_THE_HOST = /^(SLURM_|VK_|LINESWEEP_ADAPTER)|_VISIBLE_DEVICES$/;

/** The environment of a process on a made-up machine: see fake-machine.cjs. */
export const environmentOf = ({ env, ...machine }) => ({
  ...Object.fromEntries(
    Object.keys(process.env).map((name) => [name, OF_THE_HOST.test(name) ? undefined : process.env[name]]),
  ),
  NODE_OPTIONS: `--require ${JSON.stringify(resolve('test/support/fake-machine.cjs'))}`,
  FAKE_MACHINE: JSON.stringify(machine),
  ...env,
});

export const OLD_GLIBC = "/lib64/libc.so.6: version `GLIBC_2.34' not found (required by /opt/dawn.node)";
export const JOB = { SLURM_JOB_ID: '7' };
export const JOB_WITH_GPU = { ...JOB, SLURM_JOB_GPUS: '1', SLURM_GPUS_ON_NODE: '1', CUDA_VISIBLE_DEVICES: '1' };
