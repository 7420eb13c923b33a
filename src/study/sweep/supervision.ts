/**
 * Set in the environment of a case, which then saves a checkpoint and stops when its standard input closes. Unlike a
 * signal, that works on Windows, waits for the case to start, and also happens if the sweep dies.
 */
export const SUPERVISED = 'LINESWEEP_SUPERVISED';
