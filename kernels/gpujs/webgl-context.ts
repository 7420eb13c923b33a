// Finds WebGL 2 in a page or a worker, without loading gpu.js.
import { inNode } from '../platform.js';
import { isEmulator } from '../webgpu/adapter.js';

export interface WebGl {
  readonly gl: WebGL2RenderingContext;
  readonly name: string;
  readonly software: boolean;
}

/** A new context that can draw into float textures, if there is one to be had. */
export function createWebGl(): WebGl | undefined {
  const canvas = typeof document === 'object' ? document.createElement('canvas') : new OffscreenCanvas(1, 1);
  const options = { depth: false, antialias: false, powerPreference: 'high-performance' };
  const gl = canvas.getContext('webgl2', options) as WebGL2RenderingContext | null;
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
  const found = inNode ? undefined : createWebGl();
  if (found) closeWebGl(found.gl);
  return found?.software === false;
}
