"""The Numerov beam step through LAPACK, as a skilled SciPy user would write it: factor once, solve all lines at once.

Usage: scipy_beam.py POINTS STEPS STEP_LENGTH HALF_WIDTH OUT. Prints the median seconds of a step; OUT gets both planes.
It solves 2i A_z + laplace(A) = 0 from exp(-r^2), with A = 0 on the edges.
"""

import json
import sys
import time

import numpy as np
from scipy.linalg.lapack import zgttrf, zgttrs

points, steps = int(sys.argv[1]), int(sys.argv[2])
step_length, half_width = float(sys.argv[3]), float(sys.argv[4])

x = np.linspace(-half_width, half_width, points)
r = 0.5j * step_length / (x[1] - x[0]) ** 2
inner = points - 2
off_diagonal = np.full(inner - 1, 1 / 12 - r / 2)
*factors, _ = zgttrf(off_diagonal, np.full(inner, 5 / 6 + r), off_diagonal)

field = np.zeros((points, points), complex)
field[1:-1, 1:-1] = np.outer(np.exp(-x[1:-1] ** 2), np.exp(-x[1:-1] ** 2))
work = np.empty((inner, inner), complex)


def sweep(lines: np.ndarray) -> None:
    """Advances every row of `lines` in place. The transpose of `work` has the order that LAPACK wants."""
    middle = lines[1:-1, 1:-1]
    np.add(lines[1:-1, :-2], lines[1:-1, 2:], out=work)
    np.subtract(work, middle, out=work)
    np.subtract(work, middle, out=work)
    np.multiply(work, r, out=work)
    increment, _ = zgttrs(*factors, work.T, overwrite_b=True)
    middle += increment.T


# One transposed copy a step is faster than sweeping across rows, and the two sweeps commute.
turned = np.empty_like(field)
seconds = []
for _ in range(steps):
    started = time.perf_counter()
    sweep(field)
    np.copyto(turned, field.T)
    field, turned = turned, field
    sweep(field)
    seconds.append(time.perf_counter() - started)

field = field.T if steps % 2 else field
np.stack([field.real, field.imag]).tofile(sys.argv[5])
print(json.dumps({"seconds": float(np.median(seconds))}))
