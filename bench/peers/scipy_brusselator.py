"""The Brusselator of grids.js by SciPy's BDF, with an analytic sparse Jacobian.

Usage: scipy_brusselator.py POINTS TOLERANCE MOST_SECONDS OUT. Prints its seconds and the time that it reached in them;
OUT has the two fields of a node side by side.
"""

import json
import sys
import time

import numpy as np
from scipy import sparse
from scipy.integrate import BDF

n, tolerance = int(sys.argv[1]), float(sys.argv[2])
line = sparse.diags([1.0, -2.0, 1.0], [-1, 0, 1], shape=(n, n)).tolil()
line[0, 1] = line[-1, -2] = 2
diffusion = (0.002 * (n - 1) ** 2 * sparse.kronsum(line, line)).tocsr()


def rate(_, y):
    u, v = y.reshape(2, -1)
    made = u * u * v
    return np.concatenate([diffusion @ u + 1 + made - 4.4 * u, diffusion @ v + 3.4 * u - made])


def jacobian(_, y):
    u, v = y.reshape(2, -1)
    by_u, by_v = 2 * u * v, u * u
    blocks = [[diffusion + sparse.diags(by_u - 4.4), sparse.diags(by_v)], [sparse.diags(3.4 - by_u), diffusion - sparse.diags(by_v)]]
    return sparse.bmat(blocks, format="csc")


x, y = np.meshgrid(*[np.linspace(0, 1, n)] * 2, indexing="ij")
started = time.perf_counter()
start = np.stack([0.5 + y, 1 + 5 * x]).ravel()
solver = BDF(rate, 0, start, 11.5, jac=jacobian, rtol=tolerance, atol=tolerance)
while solver.status == "running" and time.perf_counter() - started < float(sys.argv[3]):
    solver.step()
seconds = time.perf_counter() - started
np.ascontiguousarray(solver.y.reshape(2, -1).T).tofile(sys.argv[4])
print(json.dumps({"seconds": seconds, "reached": solver.t}))
