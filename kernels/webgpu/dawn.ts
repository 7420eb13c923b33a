// Loads Dawn, which is Node's WebGPU, and says why where it cannot be loaded or run.
import { BackendError } from '../backend.js';
import { nodeModule } from '../platform.js';

export type AdapterFacts = Pick<
  GPUAdapterInfo,
  'vendor' | 'architecture' | 'device' | 'description' | 'isFallbackAdapter'
>;

interface LoadError {
  readonly message: string;
  readonly code?: string;
}

const PROBE_SECONDS = 20;
const REINSTALL = 'Install linesweep again on this machine';
const NEWER_LINUX = 'Run in a container of Ubuntu 22.04, Debian 12 or later';

/** The floors are those of the binaries in webgpu 0.6. The first that matches the loader's message is the cause. */
const LOAD_FAULTS: [sign: RegExp, cause: string, remedy: string][] = [
  [/GLIBC_[\d.]+' not found/, "this system's glibc is older than 2.34", NEWER_LINUX],
  [
    /(GLIBCXX|CXXABI)_[\d.]+' not found|libstdc\+\+\S*: cannot open/,
    'this system has no libstdc++ with GLIBCXX_3.4.30',
    'Put the libstdc++ of GCC 12 or later on LD_LIBRARY_PATH (on a cluster, load a gcc module)',
  ],
  [/Error (relocating|loading shared library)/, 'it needs glibc, and this system has musl', NEWER_LINUX],
  [/newer than running OS|Symbol not found/i, 'this macOS is too old', 'Update to macOS 15 or later'],
  [
    /specified (module|procedure) could not be found|ERR_DLOPEN_FAILED on win32/,
    'the Visual C++ runtime is missing or too old',
    'Install the latest Microsoft Visual C++ Redistributable',
  ],
  [
    /Cannot find module '[^']*dawn\.node'/,
    'it has no binary for this platform',
    'On x64 or arm64, under Linux, macOS or Windows, install linesweep again; elsewhere use the page of `linesweep serve`',
  ],
  [/Cannot find (package|module) 'webgpu'/, 'it is not installed', REINSTALL],
];

function loadFailure({ message, code }: LoadError): BackendError {
  // Windows translates its messages, so there the code has to do.
  const signs = `${message} ${code} on ${process.platform}`;
  const [, cause, remedy = REINSTALL] = LOAD_FAULTS.find(([sign]) => sign.test(signs)) ?? [];
  const said = message.split(/\r?\n/)[0].replace(/\.$/, '');
  return new BackendError(
    'unavailable',
    `Dawn (the package webgpu) did not load: ${cause ? `${cause} (${said})` : said}`,
    `${remedy}, or use --backend cpu.`,
  );
}

export type Dawn = Awaited<ReturnType<typeof nodeModule<'webgpu'>>>;

export function loadDawn(): Promise<Dawn> {
  return nodeModule('webgpu').catch((error: LoadError) => {
    throw loadFailure(error);
  });
}

const PROBE = `const answer = (value) => console.log('\\n' + JSON.stringify({ probed: value }));
import(process.argv[1]).then(async ({ create }) => {
  const options = JSON.parse(process.argv[2]);
  globalThis.instance = options && create([]);
  const adapter = await instance?.requestAdapter(options).catch(() => null);
  if (!adapter) return answer({});
  const { vendor, architecture, device, description, isFallbackAdapter } = adapter.info;
  answer({ adapter: { vendor, architecture, device, description, isFallbackAdapter } });
}, ({ message, code }) => answer({ error: { message, code } }))`;

/**
 * The adapter that Dawn gives for `options`, asked for in a child process: drivers print to standard error, and may
 * crash or hang, which is an error of the kind `failed`. With no options, Dawn is only loaded.
 */
export async function probeDawn(options?: GPURequestAdapterOptions): Promise<AdapterFacts | undefined> {
  const [{ execFile }, { createRequire }, { pathToFileURL }] = await Promise.all([
    nodeModule('node:child_process'),
    nodeModule('node:module'),
    nodeModule('node:url'),
  ]);
  let dawn: string;
  try {
    dawn = pathToFileURL(createRequire(import.meta.url).resolve('webgpu')).href;
  } catch (error) {
    throw loadFailure(error as LoadError);
  }
  const args = ['-e', PROBE, dawn, JSON.stringify(options ?? null)];
  // A process that hangs in a driver may not heed a gentler signal.
  const limits = { timeout: 1000 * PROBE_SECONDS, killSignal: 'SIGKILL' } as const;
  return new Promise((resolve, reject) => {
    execFile(process.execPath, args, limits, (failure, stdout, stderr) => {
      const answer = stdout.match(/^\{"probed":.*\}/m);
      if (answer) {
        const { adapter, error } = JSON.parse(answer[0]).probed;
        return error ? reject(loadFailure(error)) : resolve(adapter);
      }
      const words = stderr.match(/^\w*Error\b.*/m)?.[0] ?? stderr.trim().split('\n').at(-1);
      const ending = `${failure?.signal ?? `exit status ${failure?.code ?? 0}`}${words ? `: ${words.trim()}` : ''}`;
      const cause = failure?.killed ? `timed out after ${PROBE_SECONDS} s` : `crashed (${ending})`;
      const remedy =
        "Update the GPU's driver, or use --backend cpu. With LINESWEEP_ADAPTER=hardware, --backend webgpu skips the probe.";
      reject(new BackendError('failed', `the probe for a GPU, which runs Dawn and the drivers, ${cause}`, remedy));
    });
  });
}
