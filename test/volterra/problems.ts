// Equations with solutions in closed form.
const { cos, exp, sin } = Math;

/** Problem I of Fazeli, Hojjati and Shahmorad. */
export const GROWTH = {
  kernel: (t, tau, y) => [2 * cos(t - tau) * y[0]],
  g: (t) => [exp(t)],
  exact: (t) => [exp(t) * (1 + t) ** 2],
};

/** Nonlinear, coupled, and not a convolution. It holds from any t0. */
export function circle(t0) {
  const integrals = (t, tau) => [(exp(-t) * sin(tau) ** 2) / 2, t * (tau / 2 + sin(2 * tau) / 4) + cos(tau)];
  const slopes = (t, tau) => [-integrals(t, tau)[0], tau / 2 + sin(2 * tau) / 4];
  const exact = (t) => [cos(t), sin(t)];
  const kernel = (t, _, [a, b]) => [exp(-t) * a * b, t * a * a - b];
  const minusIntegral = (values, of, t) => values.map((value, i) => value - of(t, t)[i] + of(t, t0)[i]);
  return {
    kernel,
    g: (t) => minusIntegral(exact(t), integrals, t),
    exact,
    derivatives: {
      gDerivative: (t) =>
        minusIntegral([-sin(t), cos(t)], slopes, t).map((value, i) => value - kernel(t, t, exact(t))[i]),
      timeDerivative: (t, _, [a, b]) => [-exp(-t) * a * b, a * a],
      jacobian: (t, _, [a, b]) => [
        [exp(-t) * b, exp(-t) * a],
        [2 * t * a, -1],
      ],
      timeDerivativeJacobian: (t, _, [a, b]) => [-exp(-t) * b, -exp(-t) * a, 2 * a, 0],
    },
  };
}

/** y″ = −ω²y, integrated twice. */
export const spring = (omega = 1) => ({
  kernel: (t, tau, y) => [-(omega ** 2) * (t - tau) * y[0]],
  g: () => [1],
  exact: (t) => [cos(omega * t)],
});

export const largestError = ({ t, y }, exact) =>
  Math.max(...t.flatMap((time, at) => exact(time).map((value, i) => Math.abs(y[at][i] - value))));
