// Turns a failure of the disk or the device, while a run is being saved, into one of our errors.
import { BackendError } from '../../kernels/backend.js';
import { RunError } from '../errors.js';
import { codeOf, remedyIfHeld } from '../io/disk.js';

export async function explaining<Value>(
  what: string,
  folder: string,
  work: () => Promise<Value> | Value,
): Promise<Value> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof BackendError) throw new RunError(error.message, error.remedy);
    if (!codeOf(error)) throw error;
    const isFull = ['ENOSPC', 'EDQUOT', 'EFBIG'].includes(codeOf(error) as string);
    const remedy = isFull ? 'The disk or your quota is full: free some space.' : 'Check the disk and your right to it.';
    throw new RunError(
      `${what} could not be written to ${folder}: ${(error as Error).message}`,
      remedyIfHeld(error) ?? remedy,
    );
  }
}
