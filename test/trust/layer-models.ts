// Models with a layer, a sheet or a spot, by what the warning must say of it; and others that must get none.
import { axis } from '../support/models.js';

const on = (points, equations, rest = {}) => ({
  grid: Object.fromEntries(points.map((count, at) => ['xyz'[at], axis(0, 1, count)])),
  equations,
  initial: { u: 'x' },
  boundary: { all: 'u_n = 0' },
  time: { to: 1 },
  ...rest,
});
const conducting = (points, k) => on(points, `u_t = div((${k})*grad(u))`);
const heated = (points, source) => on(points, `u_t = laplace(u) + ${source}`);
const starting = (points, u) => on(points, 'u_t = laplace(u)', { initial: { u } });
const patch = (points, condition) =>
  on(points, 'u_t = laplace(u)', { boundary: { all: 'u_n = 0', 'y.min': condition } });
const SPHERE = 'if((x - 0.5)^2 + (y - 0.5)^2 + (z - 0.5)^2 < 0.09, 100, 1)';

export const THIN = [
  [
    conducting([101], 'if(x > 0.3021 and x < 0.3031, 1e-3, 1)'),
    /flux.*x = 0.3026\. It is 0.001 thick.*0.1 of a cell.*misses it\. 10001 points/,
  ],
  [conducting([101], 'if(x < 0.5021, 1, if(x < 0.5031, 1e-3, 7))'), /flux.*x = 0.5026/],
  [conducting([101], 'if(abs(x - 0.503) < 1e-4, 0, 1)'), /flux.*misses it/],
  [conducting([101], 'if(abs(x - 0.505) < 0.0075, 1e-3, 1)'), /1.5 of a cell.*0.67 times/],
  [conducting([101], 'if(x < 0.001, 1e-3, 1)*(1 + u^2)'), /flux.*misses it/],
  [conducting([101], '1 - 0.999*exp(-((x - 0.503)/0.01)^2)'), /flux/],
  [conducting([101], 'if(mod(x + 0.003, 0.1) < 5e-4, 1e-3, 1)'), /flux.*misses it/],
  [on([101], '(1 + 1e3*(abs(x - 0.333) < 1e-3))*u_t = u_xx'), /capacity.*x = 0.333/],
  [on([101], 'i*u_t = -u_xx + 1e4*heaviside(x - 0.502)*heaviside(0.504 - x)*u'), /coefficient.*x = 0.503/],
  [heated([101], 'exp(-((x - 0.4037)/1e-4)^2)'), /source.*x = 0.4037\. It is 1.8e-4 thick/],
  [heated([101], 'exp(-((x - 0.4)/2e-3)^2)*if(t < 1e-3, 1, 0)'), /source.*2.8 times/],
  [heated([101], 'sech((x - 0.1 - 0.7*t)/1e-4)'), /source/],
  [heated([101], 'tanh((x - 0.403)/1e-4) - tanh((x - 0.405)/1e-4)'), /source/],
  [heated([101], '1/(1 + ((x - 0.403)/1e-4)^2)'), /source/],
  [heated([101], 'exp(-x/1e-3)'), /source.*x = 0\./],
  [starting([101], '300 + if(abs(x - 0.704) < 1e-3, 5, 0)'), /initial value of u/],
  [heated([2048, 2048], 'if(hypot(x - 0.31, y - 0.77) < 1e-4, 1, 0)'), /source.*x = 0.31, y = 0.77/],
  [heated([33, 33], 'if(hypot(x - 16.5/32, y - 16.5/32) < 0.6/32, 1, 0)'), /source.*misses it/],
  [heated([33, 33], '(x > 0.51)*(x < 0.52)*(y > 0.2)*(y < 0.21)'), /source/],
  [conducting([65, 65], 'if(abs(y - 0.3*x - 0.2) < 1e-3, 1e-3, 1)'), /flux.*along y/],
  [conducting([65, 65], 'if(abs(hypot(x - 0.5, y - 0.5) - 0.3) < 1e-3, 1e3, 1)'), /flux/],
  [conducting([256, 256, 256], `${SPHERE}*if(abs(x + y + z - 0.4) < 1e-4, 1e-4, 1)`), /flux/],
  [
    heated([256, 256, 256], `${SPHERE} + 1e6*exp(-((x - 0.1)^2 + (y - 0.2)^2 + (z - 0.9)^2)/1e-7)`),
    /x = 0.1, y = 0.2, z = 0.9/,
  ],
  [patch([33, 33], 'u_n = if(abs(x - 0.51) < 0.004, 1, 0)'), /condition on u at y.min.*x = 0.51/],
  [patch([33, 33, 33], 'u_n = -100*u*(hypot(x - 0.51, z - 0.2) < 0.004)'), /condition on u at y.min/],
];

export const RESOLVED = [
  conducting([101], 'if(x < 0.503, 1, 1e3)'),
  conducting([101], 'if(abs(x - 0.503) < 0.031, 1e-3, 1)'),
  conducting([101], 'if(abs(x - 0.505) < 0.005, 1e-3, 1)'),
  conducting([101], 'if(abs(x - 0.503) < 1e-3, 1.1, 1)'),
  conducting([101], 'if(abs(x - 0.503) < 1e-3, 1e3, 1)'),
  conducting([101], 'x*(1 - x)/(1 + x)'),
  conducting([101], 'abs(x - 0.503)'),
  heated([101], 'exp(-((x - 0.403)/0.012)^2)'),
  heated([101], 'max(0, 1 - abs(x - 0.403)/dx)/dx'),
  heated([101], 'if(abs(x - 0.403) < dx/2, 1/dx, 0)'),
  heated([101], 'u/sqrt(abs(x - 0.503))'),
  heated([101], 'tanh((x - 0.403)/1e-5)'),
  starting([101], 'if(x > 0, 0, 1)'),
  starting([101], 'mod(x, 0.25)'),
  starting([101], 'floor(7*x)'),
  starting([65, 65], 'max(0, 0.1 - (x - 0.5)^2 - (y - 0.5)^2)'),
  starting([65, 65], 'atan2(y - 0.503, x - 0.497)'),
  starting([65, 65], 'tanh((hypot(x - 0.5, y - 0.5) - 0.2)/1e-3)'),
  heated([64, 64], 'u/hypot(x - 0.5, y - 0.5)'),
  conducting([65, 65], 'if(hypot(x - 0.5, y - 0.5) < 0.06, 100, 1)'),
  conducting([65, 65], 'if(abs(x - 0.5) + abs(y - 0.5) < 0.3, 1e-3, 1)'),
  conducting([65, 65], 'if(y < 0.3*x + 0.2, 1e-3, 1)'),
  conducting([65, 65], 'if(y < x, 1e-3, 1)'),
  conducting([65, 65], 'if(hypot(x - 0.5, y - 0.5) < 0.5, 1, 1e-3)'),
  conducting([65, 65], 'if(sin(4*pi*x)*sin(4*pi*y) > 0, 1, 100)'),
  conducting([256, 256, 256], SPHERE),
  patch([33, 33], 'u = if(x > 0 and x < 1, 1, 0)'),
];
