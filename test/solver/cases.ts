// Linear problems with every kind of term and boundary, for solutions to be manufactured from.
const [VALUES, SLOPES, MIXED, ROBIN] = [
  ['value', 'value'],
  ['slope', 'slope'],
  ['value', 'robin'],
  ['robin', 'slope'],
];
const U1 = 'exp(sin(2*x + 3*t))';
const U2 = 'exp(sin(x + 2*t))*cos(2*y - t)';
const U3 = 'exp(sin(x + 2*t))*cos(y - t)*(2 + sin(z + x + t))';
const wave = (U) => `${U}*exp(i*(x - t))`;

export const CASES = {
  '1-D, potential': { U: U1, operator: '(1 + t)*u_xx - (x^2 + t)*u', ends: [VALUES], highest: 4 },
  '1-D, Robin and slope': { U: U1, operator: 'u_xx - exp(x)*u', ends: [ROBIN], highest: 4 },
  '1-D, flux form': { U: U1, operator: 'div((1 + x^2 + t)*grad(u))/(2 + sin(3*x))', ends: [ROBIN], highest: 4 },
  '1-D, periodic flux': { U: U1, operator: 'div((2 + cos(x))*grad(u))', ends: ['periodic'], highest: 4 },
  '1-D, complex': { U: wave(U1), operator: 'i*diff((1 + x)*u_x, x) - i*x*u', ends: [MIXED], highest: 4 },
  '1-D, drift': { U: U1, operator: 'diff((1 + x)*u_x - sin(x + t)*u, x) + x*u_x', ends: [VALUES], highest: 2 },
  '1-D, drift against walls': {
    U: U1,
    operator: 'diff((1 + x)*u_x - sin(x + t)*u, x) + x*u_x',
    ends: [ROBIN],
    highest: 4,
    method: 'adi-rosenbrock',
  },
  '2-D, values': { U: U2, operator: 'laplace(u) - x*y*u', ends: [VALUES, VALUES], highest: 4 },
  '2-D, Robin': { U: U2, operator: 'u_xx + 2*u_yy - x*y*u', ends: [ROBIN, ROBIN], highest: 4 },
  '2-D, separable': { U: U2, operator: 'diff((1 + x)*u_x, x) + exp(y - t)*u_yy', ends: [MIXED, ROBIN], highest: 4 },
  '2-D, periodic': { U: U2, operator: 'laplace(u) + cos(x)*u', ends: ['periodic', MIXED], highest: 4 },
  '2-D, flux form': { U: U2, operator: 'div((1 + x*y + t)*grad(u))', ends: [MIXED, ROBIN], highest: 2 },
  '2-D, diffraction': { U: wave(U2), operator: 'i*laplace(u) - i*x*y*u', ends: [VALUES, VALUES], highest: 4 },
  '2-D, diffraction, slopes': { U: wave(U2), operator: 'i*laplace(u) - i*x*y*u', ends: [SLOPES, MIXED], highest: 4 },
  '2-D, diffraction, flux form': {
    U: wave(U2),
    operator: 'i*div((1 + x*y)*grad(u))',
    ends: [VALUES, VALUES],
    highest: 2,
  },
  '3-D, values': { U: U3, operator: 'laplace(u) - x*y*z*u', ends: [VALUES, VALUES, VALUES], highest: 4 },
  '3-D, every boundary': { U: U3, operator: 'laplace(u)', ends: [ROBIN, 'periodic', MIXED], highest: 4 },
  '3-D, Robin': { U: U3, operator: 'laplace(u)', ends: [ROBIN, ROBIN, ROBIN], highest: 4 },
  '3-D, flux form': { U: U3, operator: 'div((1 + x*y*z)*grad(u))', ends: [VALUES, MIXED, SLOPES], highest: 2 },
  '3-D, diffraction': { U: wave(U3), operator: 'i*laplace(u) - i*x*y*z*u', ends: [VALUES, VALUES, VALUES], highest: 4 },
  '3-D, diffraction, slopes': {
    U: wave(U3),
    operator: 'i*laplace(u) - i*x*y*z*u',
    ends: [SLOPES, MIXED, SLOPES],
    highest: 4,
  },
  '3-D, diffraction, flux form': {
    U: wave(U3),
    operator: 'i*div((1 + x*y*z)*grad(u))',
    ends: [VALUES, VALUES, VALUES],
    highest: 2,
  },
  '3-D, drift': { U: U3, operator: 'laplace(u) + u_x - 2*u_z', ends: [VALUES, MIXED, VALUES], highest: 2 },
  '3-D, swirl': { U: U3, operator: 'laplace(u) + y*u_x - x*u_y', ends: [VALUES, VALUES, MIXED], highest: 2 },
};
