// Sources whose integrals over 0 ≤ t ≤ 1 are known in closed form.
import { axis } from '../support/models.js';

const ROOT_PI = Math.sqrt(Math.PI);
/** The mean of sin²⁰⁰, by Wallis's product. */
const WALLIS = Array.from({ length: 100 }, (_, k) => (2 * k + 1) / (2 * k + 2)).reduce((a, b) => a * b);

export const SWITCHED: [source: string, integral: number][] = [
  ['if(mod(t, 0.1) < 1e-5, 1, 0)', 1e-4],
  ['if(0.7 < t < 0.7 + 1e-9, 1e9, 0)', 1],
  ['heaviside(t - 0.3) - heaviside(t - 0.3 - 1e-7)', 1e-7],
  ['sin(2*pi*7*t) > 0.999', Math.acos(0.999) / Math.PI],
  ['(1 + sign(cos(2*pi*5*t + 1) - 0.99999))/2', Math.acos(0.99999) / Math.PI],
  ['floor(3*t + 1e-6) - floor(3*t)', 1e-6],
  ['if(mod(floor(10*t), 3) == 1 and mod(t, 0.05) >= 0.0499, 1, 0)', 6e-4],
  ['if(abs(t - 0.4) < 1e-6, max(0, sign(sin(2*pi*2e6*t))), 0)', 1e-6],
  ['max(0, 1 - abs(t - 0.3)/1e-4)', 1e-4],
  ['max(0, 1 - abs(t - 0.375)*2^20)', 2 ** -20],
  ['max(t - 0.375, 0) - 2*max(t - 0.375 - 2^-12, 0) + max(t - 0.375 - 2^-11, 0)', 2 ** -24],
  ['if(t*(2 - t) > 1 - 1e-8, 1, 0)', 1e-4],
  ['if(t > 0.5, sqrt(t - 0.5), 0) + if(t < 0.25, sqrt(0.25 - t), 0)', (2 / 3) * (0.5 ** 1.5 + 0.25 ** 1.5)],
];

export const SMOOTH: [source: string, integral: number][] = [
  ['exp(-((t - 0.37)/1e-9)^2)', 1e-9 * ROOT_PI],
  ['exp(-((t - 0.5 - 6e-9)/1e-9)^2)', 1e-9 * ROOT_PI],
  ['2^(-((t - 0.37)/1e-5)^2)', (1e-5 * ROOT_PI) / Math.sqrt(Math.LN2)],
  ['exp(-(t^2 - 1.2*t + 0.36)/1e-6)', 1e-3 * ROOT_PI],
  ['sech((t - 0.61)/1e-6)', 1e-6 * Math.PI],
  ['1/(1 + ((t - 0.5)/1e-7)^2)', 2e-7 * Math.atan(5e6)],
  ['tanh((t - 0.4)/1e-6) - tanh((t - 0.40001)/1e-6)', 2e-5],
  ['1 + erf((t - 0.9)/1e-3)', 0.2],
  ['1/(1 + exp(-(t - 0.4)/1e-6))/(1 + exp((t - 0.4001)/1e-6))', 1e-4],
  ['sin(3*pi*t)^200', WALLIS],
  ['exp(-((mod(t, 0.25) - 0.1)/1e-5)^2)', 4e-5 * ROOT_PI],
  ['exp(-((t - 0.2)/1e-8)^2)*sin(1e9*(t - 0.2))^2', 0.5e-8 * ROOT_PI],
  ['sin(2*pi*16*t)^2', 0.5],
  ['1 + t + 1e6*exp(-((t - 0.81)/1e-6)^2)', 1.5 + ROOT_PI],
  ['exp(-60*t)*exp(-((t - 0.9)/1e-5)^2)*exp(54)', 1e-5 * ROOT_PI * Math.exp(9e-8)],
];

/** With no flux through its ends, u gains the integral of a source that is the same everywhere. */
export const rod = (source: string, changes = {}) => ({
  grid: { x: axis(0, 1, 9) },
  equations: `u_t = u_xx + (${source})`,
  initial: { u: 0 },
  boundary: { all: 'u_n = 0' },
  time: { to: 1 },
  ...changes,
});

export const lump = (source: string, changes = {}) => ({
  equations: `u_t = (${source})`,
  initial: { u: 0 },
  time: { to: 1 },
  ...changes,
});
