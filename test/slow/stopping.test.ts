// The real command, stopped in each way that a terminal, a scheduler or Windows has.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, openSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { foldersIn, modelFile, ROD, tableIn, textOf, until } from '../study/support.js';
import { MAIN } from '../support/command.js';
import { testNeeding } from '../support/needs.js';

/** It never ends, and saves a checkpoint only when it is stopped. */
const ENDLESS = ROD.replace('steps: 100', 'steps: 1000000000');

/** There every signal ends a child at once, and so does the end of its parent unless it is detached. */
const AS_ON_WINDOWS = `
const { ChildProcess } = require('node:child_process');
const { kill, spawn } = ChildProcess.prototype;
ChildProcess.prototype.kill = function () { return kill.call(this, 'SIGKILL'); };
ChildProcess.prototype.spawn = function (options) {
  if (!options.detached) process.on('exit', () => this.kill());
  return spawn.call(this, options);
};
if (process.argv.includes('sweep')) {
  Object.defineProperty(process, 'platform', { value: 'win32' });
  process.on('SIGUSR2', () => process.emit('SIGBREAK'));
  process.on('SIGALRM', () => process.exit(9));
}`;

/** Starts a command as the first of a terminal's session, closes the terminal on a line of input, and passes on its status. */
const IN_TERMINAL = `
import os, pty, sys
pid, terminal = pty.fork()
if pid == 0: os.execvp(sys.argv[1], sys.argv[1:])
sys.stdin.readline()
os.close(terminal)
sys.exit(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]) % 256)`;

const holderOf = (folder) => JSON.parse(textOf(join(folder, '.lock-1')) || '{}').pid;
const isSaved = (folder) => existsSync(join(folder, 'checkpoint.bin')) && !holderOf(folder);

/** Resolves once its runs have begun. */
async function begun(command, { before = [], isWindows = false, input = () => 'pipe' } = {}) {
  const { folder, model, out } = modelFile(ENDLESS);
  writeFileSync(join(folder, 'windows.cjs'), AS_ON_WINDOWS);
  const cases = command === 'sweep' ? ['--vary', 'parameters.D=1,2', '--jobs', '2'] : [];
  const node = [process.execPath, ...(isWindows ? ['--require', './windows.cjs'] : [])];
  const [program, ...args] = [...before, ...node, MAIN, command, model, '--out', out, ...cases];
  const options = {
    cwd: folder,
    env: { ...process.env, _: '' },
    detached: true,
    stdio: [input(), 'pipe', 'pipe'],
  };
  const child = spawn(program, args, options);
  const ended = once(child, 'exit').then(([status, signal]) => status ?? signal);
  const runs = () => (command === 'sweep' ? foldersIn(out) : [out]);
  onTestFinished(() => {
    child.kill('SIGKILL');
    for (const pid of runs().map(holderOf).filter(Boolean)) process.kill(pid, 'SIGKILL');
  });
  await until(() => runs().length > 0 && runs().every((each) => existsSync(join(each, 'run.json'))));
  return { child, ended, out, runs: runs() };
}

const terminalTest = testNeeding(
  spawnSync('python3', ['-c', 'import pty']).status === 0 ? undefined : 'there is no python3',
);

for (const [command, status] of Object.entries({ run: 129, sweep: 1 }))
  terminalTest(`${command} saves when its terminal is closed`, async () => {
    const { child, ended, runs } = await begun(command, { before: ['python3', '-c', IN_TERMINAL] });
    child.stdin.end('\n');
    expect([await ended, runs.every(isSaved)]).toEqual([status, true]);
  });

test.each(['SIGINT', 'SIGUSR2'])('with kill as on Windows, the cases of a sweep save on %s', async (signal) => {
  const { child, ended, out, runs } = await begun('sweep', { isWindows: true });
  child.kill(signal);
  expect([await ended, runs.every(isSaved)]).toEqual([1, true]);
  expect(tableIn(out).map(({ status }) => status)).toEqual(['unfinished', 'unfinished']);
});

test.each([
  ['is killed', 'SIGKILL', false],
  ['ends, as on Windows', 'SIGALRM', true],
])('cases save and stop if their sweep %s', async (_, signal, isWindows) => {
  const { child, runs } = await begun('sweep', { isWindows });
  child.kill(signal);
  await until(() => runs.every(isSaved));
  for (const each of runs) expect(textOf(join(each, 'case.log'))).toContain('Stopped by its sweep');
});

test('a second SIGHUP or SIGTERM does not kill the cases, even with the output gone', async () => {
  const { child, ended, runs } = await begun('sweep');
  // So that they are still saving when it comes.
  const pids = runs.map(holderOf);
  for (const pid of pids) process.kill(pid, 'SIGSTOP');
  child.kill('SIGHUP');
  await until(() => child.stderr.read()?.includes('Stopping'));
  for (const stream of [child.stdout, child.stderr]) stream.destroy();
  for (const signal of ['SIGHUP', 'SIGTERM']) child.kill(signal);
  for (const pid of pids) process.kill(pid, 'SIGCONT');
  expect([await ended, runs.every(isSaved)]).toEqual([1, true]);
});

test.each([
  ['from bash', 'run', { before: ['bash', '-c', 'nohup "$@"', 'bash'] }],
  ['in a script', 'run', { before: ['nohup', 'sh', '-c', '"$@"; exit', 'sh'] }],
  ['into nohup.out', 'run', { before: ['sh', '-c', 'exec nohup "$@" >nohup.out', 'sh'] }],
  ['from a terminal', 'sweep', { before: ['nohup'], input: () => openSync('/dev/null', 'w') }],
])('under nohup %s, %s goes on after a hang-up', async (_, command, options) => {
  const { child, ended, runs } = await begun(command, options);
  process.kill(-child.pid, 'SIGHUP');
  // Only a run that goes on keeps touching its lock.
  const beats = () => runs.map((each) => statSync(join(each, '.lock-1')).mtimeMs);
  const before = beats();
  await until(() => beats().every((beat, at) => beat > before[at]));
  process.kill(command === 'run' ? holderOf(runs[0]) : child.pid, 'SIGTERM');
  expect([await ended, runs.every(isSaved)]).toEqual([command === 'run' ? 143 : 1, true]);
});
