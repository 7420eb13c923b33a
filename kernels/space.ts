/** Kernels always see three axes, the last contiguous in memory. Unused leading axes have one node. */
export type Triple = readonly [number, number, number];

/** The nodes with `from <= index < to` on every axis. */
export interface Box {
  readonly from: Triple;
  readonly to: Triple;
}

export const ORIGIN: Triple = [0, 0, 0];
export const AXES = [0, 1, 2] as const;

export function triple(entry: (axis: number) => number): Triple {
  return [entry(0), entry(1), entry(2)];
}

export function along(axis: number, distance: number): Triple {
  return triple((each) => (each === axis ? distance : 0));
}

export function wholeBox(shape: Triple): Box {
  return { from: ORIGIN, to: shape };
}

export function extent(box: Box): Triple {
  return triple((axis) => box.to[axis] - box.from[axis]);
}

export function volume(shape: Triple): number {
  return shape[0] * shape[1] * shape[2];
}

/** Sets of axes are bit masks. */
export function hasAxis(axes: number, axis: number): boolean {
  return (axes & (1 << axis)) !== 0;
}

export function axesOf(shape: Triple): number {
  return AXES.reduce<number>((axes, axis) => (shape[axis] > 1 ? axes | (1 << axis) : axes), 0);
}

/** The shape of something that varies only along `axes`. */
export function restrict(shape: Triple, axes: number): Triple {
  return triple((axis) => (hasAxis(axes, axis) ? shape[axis] : 1));
}

/** Strides in elements. An axis with one node has stride 0, so that it broadcasts. */
export function stridesOf(shape: Triple, pitch = shape[2]): Triple {
  const strides = [shape[1] * pitch, pitch, 1];
  return triple((axis) => (shape[axis] > 1 ? strides[axis] : 0));
}

export function wrap(index: number, count: number): number {
  return ((index % count) + count) % count;
}

export function roundUp(count: number, multiple: number): number {
  return Math.ceil(count / multiple) * multiple;
}
