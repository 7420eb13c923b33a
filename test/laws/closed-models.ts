// Random closed systems, each in several spellings, any units and any arrangement of its axes. Derivatives are written
// out here by hand. To put a kind of model under the laws of conservation and of spellings, add it to KINDS.
//
// The text is free of units: X, Y and Z run from 0 to 1, and `modelOf` scales the fields and their derivatives.
import fc from 'fast-check';

const between = (least, most) => fc.integer({ min: 0, max: 1000 }).map((at) => least + ((most - least) * at) / 1000);
const scale = fc.integer({ min: -30, max: 30 }).map((decade) => 1.7 * 10 ** decade);
const perAxis = (each) => fc.tuple(each, each, each);
const diff = (text, x) => `(L${x}*diff(${text}, ${x}))`;

/** 2 + amplitude·Π cos(2πX + phase), and its derivatives along the axes named. */
function profile({ amplitude, phases }, axes) {
  return (...along) => {
    const factors = axes.map(({ x, shape }, at) => {
      const order = along.filter((each) => each === x).length;
      const phase = shape === 'mirrors' || shape in CURVATURES ? 0 : phases[at];
      const wave = ['cos', '-sin', '-cos', 'sin'][order % 4];
      return `((2*pi)^${order}*${wave}(2*pi*${x.toUpperCase()} + ${phase}))`;
    });
    return `(${along.length ? 0 : 2} + ${amplitude}*${factors.join('*')})`;
  };
}

const CURVATURES = { cylindrical: 1, spherical: 2 };

/** Along an axis x, given two profiles: the `flux` of u, and its `slope` written out. */
export const KINDS = {
  diffusion: { along: (x) => ({ flux: `0.7*u_${x}`, slope: `0.7*u_${x}${x}` }) },
  'a varying diffusivity': {
    along: (x, D) => ({ flux: `${D()}*u_${x}`, slope: `${D()}*u_${x}${x} + ${D(x)}*u_${x}` }),
  },
  'a uniform drift': {
    isCartesian: true,
    along: (x) => ({ flux: `u_${x} - 3*u`, slope: `u_${x}${x} - 3*u_${x}` }),
  },
  'Fokker-Planck': {
    along: (x, _, V) => ({ flux: `u_${x} + ${V(x)}*u`, slope: `u_${x}${x} + ${V(x)}*u_${x} + ${V(x, x)}*u` }),
  },
  Burgers: { isCartesian: true, along: (x) => ({ flux: `u_${x} - u^2/2`, slope: `u_${x}${x} - u*u_${x}` }) },
  'nonlinear diffusion': {
    along: (x) => ({ flux: `exp(u/2)*u_${x}`, slope: `exp(u/2)*(u_${x}${x} + u_${x}^2/2)` }),
  },
  'a flow with no divergence': {
    isCartesian: true,
    fewestAxes: 2,
    along(x, _, stream) {
      const speed = { x: stream('y'), y: `(-${stream('x')})`, z: 0 }[x];
      return { flux: `u_${x} - ${speed}*u`, slope: `u_${x}${x} - ${speed}*u_${x}` };
    },
  },
  chemotaxis: {
    hasPartner: true,
    along: (x) => ({ flux: `u_${x} - u*v_${x}`, slope: `u_${x}${x} - u_${x}*v_${x} - u*v_${x}${x}` }),
  },
  'a thin film': {
    isCartesian: true,
    isInsulatedBy: (x) => [`u_${x} = 0`, `u_${x.repeat(3)} = 0`],
    along: (x) => ({
      flux: `-0.002*u^3*u_${x.repeat(3)}`,
      slope: `-0.002*(u^3*u_${x.repeat(4)} + 3*u^2*u_${x}*u_${x.repeat(3)})`,
    }),
  },
  'a lossless wave': {
    keepsPower: true,
    along: (x, D) => ({ flux: `i*${D()}*u_${x}`, slope: `i*(${D()}*u_${x}${x} + ${D(x)}*u_${x})` }),
  },
};

export function systemsOf({ isCartesian, fewestAxes = 1 }, mostAxes) {
  const shapes = ['periodic', 'walls', 'mirrors'];
  const shape = fc.record({ amplitude: between(0.1, 0.4), phases: perAxis(between(0.2, 6)) });
  return fc.record({
    count: fc
      .constantFrom(1, 1, 2, 2, 3)
      .filter((count) => count >= fewestAxes && count <= Math.max(mostAxes, fewestAxes)),
    first: fc.constantFrom(...shapes, ...(isCartesian ? [] : Object.keys(CURVATURES))),
    shapes: perAxis(fc.constantFrom(...shapes)),
    profiles: fc.tuple(shape, shape, shape, shape),
    hasCapacity: fc.boolean(),
    hasSource: fc.boolean(),
    time: fc.constantFrom({ steps: 6 }, { rtol: 1e-3 }),
    units: fc.record({ L: scale, T: scale, U: scale, V: scale }),
  });
}

/** Given the capacity, the source, and the divergence written out or whole. */
export const SPELLINGS = {
  'written out': ({ c, f, out }) => `${c}*u_t = ${out.join(' + ')} + ${f}`,
  'in flux form': ({ c, f, whole }) => `${c}*u_t = ${whole.join(' + ')} + ${f}`,
  'reordered and scaled': ({ c, f, out }) => `${f}*3/${c} = 3*u_t - (${out.toReversed().join(' + ')})/${c}*3`,
};

/**
 * Its integrals are `kept`, and the `supply` at which that changes. The axes may be `reversed` in order, or `mirrored`.
 * If `forced`, its equations and conditions gain the terms that make a known function their solution.
 */
export function modelOf(kind, system, spelling, { reversed = false, mirrored = false, forced = false } = {}) {
  const { L, T, U, V } = system.units;
  const axes = ['x', 'y', 'z'].slice(0, system.count).map((x, at) => {
    const shape = at === 0 ? system.first : system.shapes[at];
    const [periodic, curvature] = [shape === 'periodic', CURVATURES[shape] ?? 0];
    const points = (system.points ?? [0, 16, 10, 7][system.count]) + at;
    return { x, shape, periodic, curvature, points, turns: mirrored && !curvature };
  });
  const [first, second, third, start] = system.profiles.map((each) => profile(each, axes));
  const terms = axes.map((axis) => ({ ...axis, X: axis.x.toUpperCase(), ...kind.along(axis.x, first, second) }));
  const parts = {
    c: system.hasCapacity ? third() : 1,
    f: kind.keepsPower ? `i*${second()}*u` : system.hasSource ? 'exp(X)' : 0,
    out: terms.map(({ X, curvature, flux, slope }) => `(${slope}${curvature ? ` + ${curvature}*(${flux})/${X}` : ''})`),
    whole: terms.map(({ x, X, curvature, flux }) => `${diff(`${X}^${curvature}*(${flux})`, x)}/${X}^${curvature}`),
  };
  const scaled = (text) =>
    text.replace(/\b([uv])(?:_([xyzt]+))?\b/g, (jet, field, letters = '') =>
      [`(${jet}/${field.toUpperCase()}`, ...[...letters].map((each) => (each === 't' ? 'T' : `L${each}`))]
        .join('*')
        .concat(')'),
    );
  const onExact = (text) =>
    text.replace(/\b([uv])(?:_([xyzt]+))?\b/g, (_, field, letters = '') => {
      if (field === 'v') return letters === 't' ? '0' : second(...letters);
      const shape = ['', 't'].includes(letters) ? `(${start()} - 1)` : start(...letters);
      return letters === 't' ? shape : `(${shape}*(1 + t/T))`;
    });
  /** `byHand` is the same equation with no `diff` in it. */
  const written = (equation, byHand = equation) =>
    scaled(forced ? `${equation} + (${onExact(byHand).replace(' = ', ') - (')})` : equation);
  const partner = kind.hasPartner ? [`v_t = ${terms.map(({ x }) => `v_${x}${x}`).join(' + ')} + u - v`] : [];
  const walls = ({ x, flux }) => [
    ...(kind.isInsulatedBy?.(x) ?? [`${flux} = 0`]),
    ...(kind.hasPartner ? [`v_${x} = 0`] : []),
  ];
  return {
    grid: Object.fromEntries(
      (reversed ? axes.toReversed() : axes).map(({ x, shape, periodic, curvature, points }) => [
        x,
        { from: 0, to: L, points, periodic, geometry: curvature ? shape : 'cartesian' },
      ]),
    ),
    parameters: Object.fromEntries([
      ...Object.entries({ T, U, V }),
      ...axes.flatMap(({ x, turns }) => [
        [x.toUpperCase(), turns ? `1 - ${x}/${L}` : `${x}/${L}`],
        [`L${x}`, turns ? -L : L],
      ]),
    ]),
    equations: [
      written(SPELLINGS[spelling](parts), SPELLINGS[spelling]({ ...parts, whole: parts.out })),
      ...partner.map((each) => written(each)),
    ],
    ...(forced && { exact: { u: `U*${onExact('u')}` } }),
    initial: { u: `U*(${start()} - 1)`, ...(kind.hasPartner && { v: `V*${second()}` }) },
    boundary: Object.fromEntries(
      terms.filter(({ periodic }) => !periodic).map((term) => [term.x, walls(term).map((each) => written(each))]),
    ),
    time: { to: 0.005 * T, ...system.time },
    solver: { backend: 'cpu', threads: 1 },
    output: {
      integrals: {
        kept: scaled(`${parts.c}*${kind.keepsPower ? 'abs(u)^2' : 'u'}`),
        supply: kind.keepsPower ? 0 : `${parts.f}/T`,
      },
    },
  };
}
