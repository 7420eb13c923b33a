// gpu.js in its WebGL 2 mode, on a context of our own.
import { BackendError } from '../backend.js';
import { glsl, strictFunctions } from '../strict-math.js';
import { type Driver, type Extent, type Program, type Run, SMALLER_GRID, type Store } from './driver.js';
import { buildFailure, createKernel, type Instance, type Library, type WebGlKernel } from './library.js';
import { closeWebGl, createWebGl, type WebGl } from './webgl-context.js';

interface TextureStore extends Store {
  /** What gpu.js takes for the pipelined result of a kernel. */
  readonly handle: { texture: WebGLTexture };
}

/** gpu.js prefixes the name of an argument. */
const NATIVES = strictFunctions(glsl('floatBitsToUint(user_zero)'));

const typeOf = ({ width }: Extent): string => `ArrayTexture(${width})`;

class WebGlDriver implements Driver {
  readonly adapter: string;
  readonly software: boolean;
  readonly readsTexels = true;
  readonly mostInputs: number;
  private readonly gl: WebGL2RenderingContext;
  private readonly longestSide: number;
  private readonly instance: Instance;
  private readonly reader: WebGLFramebuffer;
  private readonly kernels: WebGlKernel[] = [];
  private readonly textures: WebGLTexture[] = [];
  private failure?: BackendError;

  constructor(
    private readonly library: Library,
    { gl, name, software }: WebGl,
  ) {
    [this.gl, this.adapter, this.software] = [gl, `${name}, WebGL 2`, software];
    this.mostInputs = gl.getParameter(gl.MAX_TEXTURE_IMAGE_UNITS);
    this.longestSide = Math.min(gl.getParameter(gl.MAX_TEXTURE_SIZE), ...gl.getParameter(gl.MAX_VIEWPORT_DIMS));
    this.reader = gl.createFramebuffer();
    // gpu.js grows its canvas to the size of the largest output, though nothing is drawn there.
    this.instance = new library.GPU({ context: gl, canvas: {} });
  }

  obstacle({ texels }: Extent): string | undefined {
    const size = this.library.utils.closestSquareDimensions(texels);
    if (Math.max(...size) <= this.longestSide) return undefined;
    return `a texture of ${size.join(' × ')}, and this adapter's are at most ${this.longestSide} × ${this.longestSide}`;
  }

  create(extent: Extent): TextureStore {
    const { gl } = this;
    const [columns, rows] = this.library.utils.closestSquareDimensions(extent.texels);
    const [storage, format] = { 1: [gl.R32F, gl.RED], 2: [gl.RG32F, gl.RG] }[extent.width] ?? [gl.RGBA32F, gl.RGBA];
    const texture = gl.createTexture();
    this.textures.push(texture);
    gl.bindTexture(gl.TEXTURE_2D, texture);
    gl.texStorage2D(gl.TEXTURE_2D, 1, storage, columns, rows);
    for (const filter of [gl.TEXTURE_MIN_FILTER, gl.TEXTURE_MAG_FILTER]) {
      gl.texParameteri(gl.TEXTURE_2D, filter, gl.NEAREST);
    }
    return {
      ...extent,
      handle: this.handleOf(extent, texture),
      write: (floats) => {
        const padded = new Float32Array(columns * rows * extent.width);
        padded.set(floats);
        gl.bindTexture(gl.TEXTURE_2D, texture);
        gl.texSubImage2D(gl.TEXTURE_2D, 0, 0, 0, columns, rows, format, gl.FLOAT, padded);
      },
      read: async () => {
        // Only RGBA can be read everywhere.
        const pixels = new Float32Array(4 * columns * rows);
        gl.bindFramebuffer(gl.FRAMEBUFFER, this.reader);
        gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, texture, 0);
        gl.readPixels(0, 0, columns, rows, gl.RGBA, gl.FLOAT, pixels);
        this.requireSound();
        const { texels, width } = extent;
        return new Float32Array(texels * width).map((_, at) => pixels[4 * Math.floor(at / width) + (at % width)]);
      },
    };
  }

  async compile(program: Program): Promise<Run> {
    const { gl } = this;
    const kernel = createKernel(this.instance, this.library.WebGL2Kernel, program, program.inputs.map(typeOf), NATIVES);
    this.kernels.push(kernel);
    // Seeing an output, it allocates none; and of its inputs it needs only the sizes.
    kernel.texture = { texture: null };
    try {
      kernel.build(...program.inputs.map((input) => this.handleOf(input, {})), ...Array(program.numbers).fill(0));
      // gpu.js does not check this, and a program that failed to link draws nothing.
      if (!gl.getProgramParameter(kernel.program, gl.LINK_STATUS)) {
        throw new Error(gl.getProgramInfoLog(kernel.program) ?? 'it did not link');
      }
    } catch (error) {
      this.requireSound();
      throw buildFailure(program, error);
    }
    return (target, inputs, numbers) => {
      kernel.texture = (target as TextureStore).handle;
      kernel.run(...inputs.map((input) => (input as TextureStore).handle), ...numbers);
    };
  }

  async finish(): Promise<void> {
    const { gl } = this;
    const fence = gl.fenceSync(gl.SYNC_GPU_COMMANDS_COMPLETE, 0);
    gl.flush();
    while (fence && gl.clientWaitSync(fence, 0, 0) === gl.TIMEOUT_EXPIRED) {
      await new Promise((resolve) => setTimeout(resolve));
    }
    gl.deleteSync(fence);
    this.requireSound();
  }

  dispose(): void {
    for (const kernel of this.kernels.splice(0)) {
      kernel.texture = null;
      kernel.destroy(true);
    }
    for (const texture of this.textures.splice(0)) this.gl.deleteTexture(texture);
    this.gl.deleteFramebuffer(this.reader);
    closeWebGl(this.gl);
  }

  private handleOf(extent: Extent, texture: WebGLTexture): TextureStore['handle'] {
    const size = this.library.utils.closestSquareDimensions(extent.texels);
    const handle = new this.library.Texture({
      texture,
      size,
      type: typeOf(extent),
      dimensions: [1, 1, 1],
      output: [extent.texels],
      context: this.gl,
      kernel: this,
    });
    // A kernel asks this of its output before it draws, and attaches the texture anew if the answer is yes.
    return Object.assign(handle, { beforeMutate: (): boolean => true });
  }

  /** WebGL throws nothing: after an error, or with its context lost, it only stops drawing. */
  private requireSound(): void {
    const { gl } = this;
    const code = gl.getError();
    if (code === gl.OUT_OF_MEMORY) {
      this.failure ??= new BackendError('capacity', 'the GPU ran out of memory', SMALLER_GRID);
    } else if (gl.isContextLost()) {
      const remedy = 'Run it again with fewer points, or use the cpu back end.';
      this.failure ??= new BackendError('failed', 'the browser took away the WebGL context', remedy);
    } else if (code !== gl.NO_ERROR) {
      this.failure ??= new BackendError('failed', `WebGL gave error 0x${code.toString(16)}`, 'Use the cpu back end.');
    }
    if (this.failure) throw this.failure;
  }
}

export function openWebGl(library: Library): Driver {
  const found = createWebGl();
  if (found) return new WebGlDriver(library, found);
  throw new BackendError('unavailable', 'this browser has no WebGL 2 with float textures', 'Use the cpu back end.');
}
