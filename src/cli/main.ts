#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command, CommanderError } from 'commander';
import { ModelError, RunError } from '../errors.js';
import { packageFolder } from '../model/load.js';
import { Interruption, interruptible, outliveTerminal } from './interruption.js';
import type { ModesFlags } from './modes.js';
import type { ResumeFlags } from './resume.js';
import type { RunFlags } from './run.js';
import { repeated } from './study-options.js';
import { addSweepCommand } from './sweep.js';
import { addVerifyCommand } from './verify.js';

const Exit = { done: 0, failed: 1, badInput: 2 };

const { version } = JSON.parse(readFileSync(join(await packageFolder(), 'package.json'), 'utf8'));
const program = new Command('linesweep')
  .description('Solves a PDE, typed as on paper, by implicit line sweeps on the GPU or the CPU.')
  .version(version)
  .exitOverride();

program
  .command('run')
  .description('run a model, and write its final field, a picture and a summary')
  .argument('<model>', 'a YAML or JSON file, or the name of a built-in problem')
  .option('--out <dir>', 'where the results go (default: out/MODEL)')
  .option('--set <key=value>', 'change a value, as in grid.x.points=1025; repeatable', repeated)
  .option('--backend <name>', 'auto, cpu, webgpu or gpujs')
  .option('--precision <name>', 'f64 or f32')
  .option('--method <name>', 'auto, or one that `linesweep list` shows')
  .option('--threads <count>', 'threads of the cpu back end')
  .option('--checkpoint-every <seconds>', 'how often to save a checkpoint (default: 120)')
  .option('--json', 'print the summary as JSON')
  .action(async (model: string, flags: RunFlags) => {
    const { run } = await import('./run.js');
    await interruptible((signal) => run(model, flags, { signal }));
  });

program
  .command('resume')
  .description('go on with a run that was stopped, or take a finished one further')
  .argument('<dir>', 'the folder of the run')
  .option('--to <time>', 'a new end, with steps and frames as far apart as before')
  .option('--set <key=value>', 'change a value under time or solver, as in time.rtol=1e-5; repeatable', repeated)
  .option('--backend <name>', 'auto, cpu, webgpu or gpujs')
  .option('--precision <name>', 'f64 or f32')
  .option('--threads <count>', 'threads of the cpu back end')
  .option('--checkpoint-every <seconds>', 'how often to save a checkpoint (default: as before)')
  .option('--json', 'print the summary as JSON')
  .action(async (folder: string, flags: ResumeFlags) => {
    const { resume } = await import('./resume.js');
    await interruptible((signal) => resume(folder, flags, { signal }));
  });

addVerifyCommand(program);
addSweepCommand(program);

program
  .command('modes')
  .description("find the guided modes of a beam model's guide")
  .argument('<model>', 'a YAML or JSON file, or the name of a built-in problem')
  .option('--out <dir>', 'where the results go (default: out/MODEL)')
  .option('--set <key=value>', 'change a value, as in beam.points=513; repeatable', repeated)
  .option('--count <number>', 'the most modes to find')
  .option('--backend <name>', 'auto, cpu, webgpu or gpujs')
  .option('--precision <name>', 'f64 or f32')
  .option('--threads <count>', 'threads of the cpu back end')
  .option('--json', 'print the modes as JSON')
  .action(async (model: string, flags: ModesFlags) => (await import('./modes.js')).modes(model, flags));

program
  .command('serve')
  .description('serve the page where a model runs as you type it, on 127.0.0.1')
  .option('--port <number>', 'the port; 0 takes any free one (default: 8642 if it is free)')
  .action(async (flags: { port?: string }) => (await import('./serve.js')).serve(flags));

program
  .command('init')
  .description('copy a built-in problem, as the start of your own model')
  .argument('<name>', 'a built-in problem')
  .argument('[file]', 'the file to create (default: NAME.yaml)')
  .action(async (name: string, file?: string) => (await import('./catalogue.js')).init(name, file));

program
  .command('list')
  .description('list the built-in problems, methods and back ends')
  .action(async () => (await import('./catalogue.js')).list());

program
  .command('papers')
  .description("print the papers' published values beside those computed here")
  .argument('[names...]', 'papers, by the names of their methods (default: all)')
  .option('--json', 'print the tables as JSON')
  .action(async (names: string[], flags: { json?: boolean }) => (await import('./papers.js')).papers(names, flags));

program
  .command('doctor')
  .description('show what this machine offers, and check each back end against f64')
  .option('--json', 'print the findings as JSON')
  .action(async (flags: { json?: boolean }) => (await import('./doctor.js')).doctor(flags));

outliveTerminal();
try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? Exit.done : Exit.badInput;
  } else if (error instanceof Interruption) {
    process.exitCode = error.exitStatus;
  } else if (error instanceof ModelError || error instanceof RunError) {
    process.stderr.write(`error: ${error.message}\n`);
    process.exitCode = error instanceof ModelError ? Exit.badInput : Exit.failed;
  } else {
    throw error;
  }
}
