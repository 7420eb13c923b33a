// The options that `verify` and `sweep` share with `run`. This loads at every start, so it imports only commander.
import { type Command, InvalidArgumentError } from 'commander';

export interface ModelFlags {
  set?: string[];
  backend?: string;
  precision?: string;
  method?: string;
  threads?: number;
  out?: string;
  json?: boolean;
}

export const repeated = (one: string, all: string[] = []): string[] => [...all, one];

export function positiveNumber(text: string): number {
  const value = Number(text);
  if (value > 0 && value < Infinity) return value;
  throw new InvalidArgumentError('Give a positive number.');
}

export function positiveCount(text: string): number {
  if (/^[1-9]\d{0,8}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number, at least 1.');
}

export function addModelOptions(command: Command): Command {
  return command
    .option('--set <key=value>', 'change a value of the model, as for run; repeatable', repeated)
    .option('--backend <name>', 'as for run')
    .option('--precision <name>', 'as for run')
    .option('--method <name>', 'as for run')
    .option('--threads <count>', 'threads of each run on the cpu back end', positiveCount);
}
