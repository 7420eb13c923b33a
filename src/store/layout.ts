// The names in the folder of a run.
export const RECORD_FILE = 'run.json';
export const CHECKPOINT_FILE = 'checkpoint.bin';
export const SUMMARY_FILE = 'summary.json';
export const INTENT_FILE = '.starting.json';
export const ARRAYS_FOLDER = 'model-arrays';
export const FRAMES_FOLDER = 'frames.zarr';
export const LAST_GOOD_FOLDER = 'last-good';
export const EARLIER_FOLDER = 'earlier-run';

/** Of a path within the folder, whose separator is `/` on every system. */
export const topOf = (name: string): string => name.split('/')[0];
