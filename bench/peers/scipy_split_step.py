"""A whole path by Strang's split step through scipy.fft, and the closed form that it should reach.

Usage: scipy_split_step.py space|fibre POINTS STEPS WINDOW LENGTH OUT, in micrometres at a wavelength of 1.
Prints the least seconds of three runs. OUT gets five planes: the start, and both parts of the exact end and of its own.
"""

import json
import sys
import time

import numpy as np
from scipy import fft
from scipy.optimize import brentq
from scipy.special import j0, j1, k0, k1

CORE, CLADDING, RADIUS = 1.46, 1.45, 5.0

is_fibre, points, steps = sys.argv[1] == "fibre", int(sys.argv[2]), int(sys.argv[3])
window, length = float(sys.argv[4]), float(sys.argv[5])
k = 2 * np.pi * CORE
x, spacing = np.linspace(-window / 2, window / 2, points, retstep=True)
r = np.hypot(x[:, None], x) / RADIUS

if is_fibre:
    v = 2 * np.pi * RADIUS * np.sqrt(CORE**2 - CLADDING**2)

    def mismatch(u: float) -> float:
        w = np.sqrt(v**2 - u**2)
        return u * j1(u) / j0(u) - w * k1(w) / k0(w)

    u = brentq(mismatch, 0.1, 2.4, xtol=1e-14)
    w = np.sqrt(v**2 - u**2)
    start = np.where(r < 1, j0(u * r), j0(u) * k0(w * np.maximum(r, 1)) / k0(w))
    exact = start * np.exp(-0.5j * length * (u / RADIUS) ** 2 / k)
    # The core is built from its transform. Samples of it, even averaged over each cell, would set the error.
    waves = 2 * np.pi * fft.fftfreq(points, spacing)
    kr = np.maximum(np.hypot(waves[:, None], waves) * RADIUS, 1e-9)
    shift = np.exp(1j * waves * x[0])
    outside = 1 - fft.ifft2(2 * np.pi * (RADIUS / spacing) ** 2 * j1(kr) / kr * np.outer(shift, shift)).real
    half = np.exp(-0.25j * length / steps * (v / RADIUS) ** 2 / k * outside)
    whole = half**2
else:
    q = 1 + 2j * length / (k * RADIUS**2)
    start, exact = np.exp(-(r**2)), np.exp(-(r**2) / q) / q

turn = np.exp(-0.5j * length / steps / k * (2 * np.pi * fft.fftfreq(points, spacing)) ** 2)
turn = np.outer(turn, turn)

seconds = []
for _ in range(3):
    started = time.perf_counter()
    field = start * half if is_fibre else start.astype(complex)
    for left in range(steps, 0, -1):
        field = fft.fft2(field, overwrite_x=True)
        field *= turn
        field = fft.ifft2(field, overwrite_x=True)
        if is_fibre:
            field *= whole if left > 1 else half
    seconds.append(time.perf_counter() - started)

np.stack([start, exact.real, exact.imag, field.real, field.imag]).tofile(sys.argv[6])
print(json.dumps({"seconds": min(seconds)}))
