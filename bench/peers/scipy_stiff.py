"""SciPy's Radau and BDF on the problems of stiff.js, with analytic Jacobians and vectorised right-hand sides.

Each line of standard input asks for one run, as JSON; one line answers it, with its processor time and final state.
"""
import json
import sys
import time

import numpy as np
import scipy
from scipy.integrate import solve_ivp
from scipy.sparse import csc_matrix, diags


def oregonator():
    s, q, w = 77.27, 8.375e-6, 0.161

    def rate(_, y):
        a, b, c = y.tolist()
        return np.array([s * (b + a * (1 - q * a - b)), (c - (1 + a) * b) / s, w * (a - c)])

    def jacobian(_, y):
        a, b, _ = y.tolist()
        return np.array([[s * (1 - 2 * q * a - b), s * (1 - a), 0], [-b / s, -(1 + a) / s, 1 / s], [w, 0, -w]])

    return np.array([1.0, 2.0, 3.0]), [((0, 360), rate, jacobian)]


def medakzo(cells):
    z = np.arange(1, cells + 1) / cells - 1
    behind, ahead = ((z**4 * cells**2 + sign * z**3 * cells) / 16 for sign in (-1, 1))
    centre = -behind - ahead
    size = 2 * cells

    def rate_with(supply):
        def rate(_, y):
            u, out = y[::2], np.empty(size)
            binding = -100 * u * y[1::2]
            change = centre * u + binding
            change[1:] += behind[1:] * u[:-1]
            change[:-1] += ahead[:-1] * u[1:]
            change[0] += behind[0] * supply
            out[::2], out[1::2] = change, binding
            return out

        return rate

    def jacobian(_, y):
        by_u, by_v = -100 * y[1::2], -100 * y[::2]
        bands = np.zeros((5, size))
        bands[0, :-2:2], bands[4, :-2:2] = behind[1:], ahead[:-1]
        bands[1, ::2], bands[3, ::2] = by_u, by_v
        bands[2, ::2], bands[2, 1::2] = centre + by_u, by_v
        offsets = range(-2, 3)
        return csc_matrix(diags([band[: size - abs(k)] for band, k in zip(bands, offsets)], offsets))

    return np.arange(size) % 2.0, [((0, 5), rate_with(2), jacobian), ((5, 20), rate_with(0), jacobian)]


for line in sys.stdin:
    ask = json.loads(line)
    y, stretches = medakzo(ask["cells"]) if ask.get("cells") else oregonator()
    started = time.process_time()
    for span, rate, jacobian in stretches:
        solution = solve_ivp(rate, span, y, ask["method"], [span[1]], jac=jacobian, rtol=ask["rtol"], atol=ask["atol"])
        if not solution.success:
            sys.exit(solution.message)
        y = solution.y[:, -1]
    print(json.dumps({"seconds": time.process_time() - started, "y": y.tolist(), "version": scipy.__version__}), flush=True)
