// Finds WebGL 2 in a page or a worker, without loading gpu.js.
import { inNode } from '../platform.js';
import { isEmulator } from '../webgpu/adapter.js';

export interface WebGl {
  readonly gl: WebGL2RenderingContext;
  readonly name: string;
  readonly software: boolean;
}

function createCanvas(): HTMLCanvasElement | OffscreenCanvas | undefined {
  if (typeof document === 'object') return document.createElement('canvas');
  return typeof OffscreenCanvas === 'function' ? new OffscreenCanvas(1, 1) : undefined;
}

/** A new context that can draw into float textures, if there is one to be had. */
export function createWebGl(demands: WebGLContextAttributes = {}): WebGl | undefined {
  const options = { depth: false, antialias: false, powerPreference: 'high-performance', ...demands };
  const gl = createCanvas()?.getContext('webgl2', options) as WebGL2RenderingContext | null;
  if (!gl?.getExtension('EXT_color_buffer_float')) return undefined;
  const unmasked = gl.getExtension('WEBGL_debug_renderer_info')?.UNMASKED_RENDERER_WEBGL;
  const name = String(gl.getParameter(unmasked ?? gl.RENDERER));
  return { gl, name, software: isEmulator(name) };
}

/** A page may hold only a few contexts. */
export function closeWebGl(gl: WebGL2RenderingContext): void {
  gl.getExtension('WEBGL_lose_context')?.loseContext();
}

export function hasHardwareWebGl(): boolean {
  // A browser that hides its renderer's name can still say that it is slow.
  const found = inNode ? undefined : createWebGl({ failIfMajorPerformanceCaveat: true });
  if (found) closeWebGl(found.gl);
  return found?.software === false;
}
