// What a user should know about a run that is valid but may be less accurate than it looks, however it is discretised.

/** A sweep's rounding error can reach ε·√(hD/spacing²) of the increment: here, a thousandth. */
const STIFFEST_F32_STEP = 1e8;

/** `stiffness` is the step times D/spacing². */
export function roundingCautions(stiffness: number): string[] {
  const caution =
    'On so fine a grid, steps this long may lose all but three digits in f32. Use more steps, fewer points, or f64.';
  return stiffness > STIFFEST_F32_STEP ? [caution] : [];
}
