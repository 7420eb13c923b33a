import type { Command } from 'commander';
import type { VerifyOptions } from '../study/verify/verify.js';
import { addModelOptions, type ModelFlags, positiveNumber } from './study-options.js';

export type VerifyFlags = ModelFlags & VerifyOptions;

export function addVerifyCommand(program: Command): void {
  const command = program
    .command('verify')
    .description("estimate the error of a model's answer, by refining space and time")
    .argument('<model>', 'a YAML or JSON file, or the name of a built-in problem')
    .option('--target <error>', 'give the settings that would reach this largest error', positiveNumber)
    .option('--relative', "measure errors against each field's largest value")
    .option('--effort <factor>', 'allow each run this many times the usual work (default: 1)', positiveNumber);
  addModelOptions(command)
    .option('--out <dir>', 'also write verify.json and a plot of the errors there')
    .option('--json', 'print the findings as JSON')
    .action(async (model: string, flags: VerifyFlags) => (await import('./verify-action.js')).verify(model, flags));
}
