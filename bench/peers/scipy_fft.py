"""The beam of scipy_beam.py by a split step through scipy.fft with two workers, in free space.

Usage: scipy_fft.py POINTS STEPS STEP_LENGTH HALF_WIDTH OUT. Prints the median seconds of a step; OUT gets both planes.
"""

import json
import sys
import time

import numpy as np
from scipy import fft

points, steps = int(sys.argv[1]), int(sys.argv[2])
step_length, half_width = float(sys.argv[3]), float(sys.argv[4])

x = np.linspace(-half_width, half_width, points)
turn = np.exp(-0.5j * step_length * (2 * np.pi * fft.fftfreq(points, x[1] - x[0])) ** 2)
turn = np.outer(turn, turn)
field = np.outer(np.exp(-(x**2)), np.exp(-(x**2))).astype(complex)

seconds = []
for _ in range(steps):
    started = time.perf_counter()
    field = fft.fft2(field, overwrite_x=True, workers=2)
    field *= turn
    field = fft.ifft2(field, overwrite_x=True, workers=2)
    seconds.append(time.perf_counter() - started)

np.stack([field.real, field.imag]).tofile(sys.argv[5])
print(json.dumps({"seconds": float(np.median(seconds))}))
