// The coefficients of the (m,k) schemes, in the stage form of mk.ts. Where the paper leaves a parameter free, the
// choice is named. Its formulas for (2,1), (5,2), (4,3), (3,3) and (5,4) are misprinted, so these were solved for from
// the order conditions.

export interface Scheme {
  /** On an ODE, with a fresh Jacobian. */
  readonly order: number;
  readonly a: number;
  /** 1 for a stage that evaluates F. */
  readonly delta: readonly number[];
  /** Row i has the weights of the stages before i; those left out are 0. */
  readonly A: readonly (readonly number[])[];
  readonly C: readonly (readonly number[])[];
  readonly b: readonly number[];
  /** The embedded formula, of one order less. */
  readonly bHat?: readonly number[];
  /** The steps that one Jacobian serves by default, if more than one. */
  readonly lag?: number;
}

/** A root of 6a³ − 18a² + 9a − 1. */
const CUBIC_ROOT = 0.435866521508459;
/** A root of 24a⁴ − 96a³ + 72a² − 16a + 1. */
export const QUARTIC_ROOT = 0.5728160624821349;

const SCHEMES = {
  'mk-1-1': { order: 1, a: 1, delta: [1], A: [[]], C: [[]], b: [1] },
  'mk-2-1': {
    order: 2,
    a: 1 - Math.SQRT1_2,
    delta: [1, 0],
    A: [[], []],
    C: [[], [1]],
    b: [1 - Math.SQRT1_2, Math.SQRT1_2],
  },
  // β21 = 1.
  'mk-3-2': {
    order: 3,
    a: CUBIC_ROOT,
    delta: [1, 1, 0],
    A: [[], [1], []],
    C: [[], [1.772630127667551], [9.013764801473927, 1]],
    b: [1, CUBIC_ROOT, -0.1025331881751257],
  },
  'mk-4-2': {
    order: 4,
    a: 1 / 2,
    delta: [1, 0, 1, 0],
    A: [[], [], [15 / 16, -3 / 16], []],
    C: [[], [1], [3 / 4, -3 / 4], [15 / 8, -15 / 8, 1]],
    b: [10 / 9, -19 / 27, 8 / 9, -8 / 27],
  },
  // a is free.
  'mk-5-2': {
    order: 4,
    a: 1 - Math.SQRT1_2,
    delta: [1, 0, 1, 0, 0],
    A: [[], [], [0.539752435582567, 0.210247564417433], [], []],
    C: [
      [],
      [1],
      [3.381037412796862, -3.381037412796862],
      [-2.584575159134626, 2.584575159134626, 1],
      [11.52458783788309, -11.52458783788309, -1, 1],
    ],
    b: [0.7317540486252117, -0.3243466412178043, 0.52069905566836, 0.07189353692423264, -0.1586767128689593],
  },
  // β2 = 1/2 and β4 = 1.
  'mk-4-3': {
    order: 4,
    a: QUARTIC_ROOT,
    delta: [1, 1, 0, 1],
    A: [[], [0.5], [], [-0.2789203173621614, 3.436896374892809, -1.000130967841144]],
    C: [[], [0.6596218574894859], [2.764826710369651, 1], [21.87741316936028, -2.985097441608849, 2.985097441608849]],
    b: [0.1184767387718795, 2.624597583261873, -1.957930916595206, 1 / 6],
  },
  // β3 = 1 and β32 = 0. The conditions for a lagged Jacobian force the second node to lie before the step.
  'mk-3-3': {
    order: 3,
    a: CUBIC_ROOT,
    delta: [1, 1, 1],
    A: [[], [-1.598746716797054], [1]],
    C: [[], [14.0629600605963], [0.3863150638337755, -0.09203470355473382]],
    b: [1, 0, CUBIC_ROOT],
    lag: 4,
  },
  // a is a root of 84a⁴ − 132a³ + 72a² − 15a + 1; β3, β4, β5, β32, β54, c54 = 1, 1/4, 1/2, −1/8, 1/2, 1/2; R̂(∞) = −1/2.
  'mk-5-4': {
    order: 4,
    a: 0.2391917078751376,
    delta: [1, 0, 1, 1, 1],
    A: [
      [],
      [],
      [1.522593367096372, -0.5225933670963722],
      [0.4493674717367425, -0.2051842929050007, 0.005816821168258288],
      [0.5338152915586536, -0.6226253129665485, 0.1232104258779128, 0.5],
    ],
    C: [
      [],
      [1],
      [0.01225104568203441, -0.01225104568203441],
      [-0.6863477888702515, 0.6863477888702515, -0.06880080894003596],
      [0.4244357203845573, -0.4244357203845573, -0.5098646124983566],
    ],
    b: [0.1970991156621802, 0.291204844449787, 0.5512495227715972, -0.4901139709642676, 0.850459405778267],
    bHat: [0.2629067561400494, -0.4371153459262924, 0.622097276549164, 0.00812384193909314, 1.111012206180013],
  },
  // Not in the paper: the same family and choices with a = 1/4, which makes it L-stable; R̂(∞) = 1/2.
  'mk-5-4l': {
    order: 4,
    a: 1 / 4,
    delta: [1, 0, 1, 1, 1],
    A: [[], [], [3 / 2, -1 / 2], [15 / 32, -7 / 32], [1 / 2, -75 / 128, 7 / 64, 1 / 2]],
    C: [[], [1], [1, -1], [-41 / 64, 41 / 64, -3 / 64], [1 / 2, -1 / 2, -1 / 2]],
    b: [-1 / 18, 11 / 18, 61 / 108, -16 / 27, 8 / 9],
    bHat: [-53 / 36, 259 / 36, 65 / 216, -136 / 27, -4 / 9],
  },
} satisfies Record<string, Scheme>;

export type MkName = keyof typeof SCHEMES;

export const MK_SCHEMES: Readonly<Record<MkName, Scheme>> = SCHEMES;
export const MK_NAMES = Object.keys(SCHEMES) as MkName[];
