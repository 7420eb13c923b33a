// The private Slurm that .ci/slurm starts. Tests use no other.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { afterEach, beforeEach, vi } from 'vitest';
import { testNeeding } from '../support/needs.js';
import { textOf } from './support.js';

const CONFIG = join(process.env.LINESWEEP_TEST_SLURM ?? '/nonexistent', 'slurm.conf');
const isPrivate = /^ClusterName=linesweep-test\nSlurmctldHost=.*\(127\.0\.0\.1\)$/m.test(textOf(CONFIG));
export const slurmTest = testNeeding(
  isPrivate ? undefined : 'there is no private Slurm: run `.ci/slurm start DIR`, and set LINESWEEP_TEST_SLURM=DIR',
);

/** For each test of the file that calls it. */
export function usePrivateSlurm() {
  beforeEach(() => {
    for (const name of Object.keys(process.env)) {
      if (/^(SLURM|SBATCH|SQUEUE|SCANCEL|SCONTROL)_/.test(name)) vi.stubEnv(name, undefined);
    }
    vi.stubEnv('SLURM_CONF', CONFIG);
  });
  afterEach(() => vi.unstubAllEnvs());
}

/** With an environment of its own, so that it stays private in a test's clean-up too. */
export const slurm = (command, ...args) =>
  execFileSync(command, args, { encoding: 'utf8', env: { PATH: process.env.PATH, SLURM_CONF: CONFIG } });
export const jobsOf = ({ stderr }) => [...stderr.matchAll(/Submitted job (\d+)/g)].map(([, job]) => job);
