// On Linux a GPU has a device file, which shows that it is there without loading any driver.
import { nodeModule } from '../platform.js';

export interface DeviceFiles {
  /** All that a GPU's kernel driver has made. A server's display chip has only a /dev/dri/card, which is not counted. */
  readonly present: readonly string[];
  /** One for each GPU that this process may open. */
  readonly usable: readonly string[];
  readonly denied: readonly string[];
}

export async function deviceFiles(): Promise<DeviceFiles> {
  const fs = await nodeModule('node:fs/promises');
  const named = async (folder: string, pattern: RegExp): Promise<string[]> => {
    const names = process.platform === 'linux' ? await fs.readdir(folder).catch(() => []) : [];
    return names.filter((name) => pattern.test(name)).map((name) => `${folder}/${name}`);
  };
  const [nvidia, render] = [await named('/dev', /^nvidia\d+$/), await named('/dev/dri', /^renderD\d+$/)];
  // NVIDIA's GPUs have render nodes too, which a cgroup often leaves open.
  const gpus = nvidia.length > 0 ? nvidia : render;
  const access = await Promise.allSettled(gpus.map((path) => fs.access(path, fs.constants.R_OK | fs.constants.W_OK)));
  const withAccess = (status: string): string[] => gpus.filter((_, at) => access[at].status === status);
  return {
    present: [...gpus, ...(await named('/dev', /^(nvidiactl|dxg)$/))],
    usable: withAccess('fulfilled'),
    denied: withAccess('rejected'),
  };
}
