// The Numerov beam step of scipy_beam.py in C, with tabulated pivots and 16 lines at once.
// Usage: beam POINTS STEPS STEP_LENGTH HALF_WIDTH OUT. Prints the mean seconds of a step; OUT gets both planes.
#include <complex.h>
#include <math.h>

#include "peer.h"

enum { LINES = 16 };

typedef struct {
  double re[LINES], im[LINES];
} Nodes;

static int n;
static double complex gain, *multiplier, *inverse;
static Nodes *forward;

// Node k of line l is at k * stride + l in both planes.
static void sweep(double *restrict re, double *restrict im, long stride) {
  Nodes x = {0};
  for (int k = 1; k < n - 1; k++) {
    const double complex g = gain * inverse[k], m = multiplier[k];
    const double *a = re + k * stride, *b = im + k * stride;
    for (int l = 0; l < LINES; l++) {
      const double p = a[l - stride] + a[l + stride] - 2 * a[l], q = b[l - stride] + b[l + stride] - 2 * b[l];
      const double next = creal(g) * p - cimag(g) * q - creal(m) * x.re[l] + cimag(m) * x.im[l];
      x.im[l] = creal(g) * q + cimag(g) * p - creal(m) * x.im[l] - cimag(m) * x.re[l];
      x.re[l] = next;
    }
    forward[k] = x;
  }
  x = (Nodes){0};
  for (int k = n - 2; k > 0; k--) {
    const double complex m = multiplier[k];
    for (int l = 0; l < LINES; l++) {
      const double next = forward[k].re[l] - creal(m) * x.re[l] + cimag(m) * x.im[l];
      x.im[l] = forward[k].im[l] - creal(m) * x.im[l] - cimag(m) * x.re[l];
      x.re[l] = next;
      re[k * stride + l] += x.re[l];
      im[k * stride + l] += x.im[l];
    }
  }
}

int main(int count, char **arguments) {
  if (count != 6) return 2;
  n = atoi(arguments[1]);
  const double half_width = atof(arguments[4]), spacing = 2 * half_width / (n - 1);
  // Rows a power of two apart would share cache sets.
  const long pitch = n + 8;
  double *planes[] = {zeros(n * pitch), zeros(n * pitch)}, *tiles[] = {zeros(n * LINES), zeros(n * LINES)};
  forward = (Nodes *)zeros(2 * n * LINES);
  multiplier = (double complex *)zeros(2 * n);
  inverse = (double complex *)zeros(2 * n);
  gain = 0.5 * I * atof(arguments[3]) / (spacing * spacing);
  const double complex beside = 1.0 / 12 - gain / 2;
  for (int k = 1; k < n - 1; k++) {
    inverse[k] = 1 / (5.0 / 6 + gain - beside * multiplier[k - 1]);
    multiplier[k] = beside * inverse[k];
    for (int j = 1; j < n - 1; j++)
      planes[0][k * pitch + j] = exp(-pow(k * spacing - half_width, 2) - pow(j * spacing - half_width, 2));
  }
  const double started = now();
  for (int step = atoi(arguments[2]); step > 0; step--) {
    for (int first = 0; first < n; first += LINES) sweep(planes[0] + first, planes[1] + first, pitch);
    for (int first = 0; first < n; first += LINES) {
      for (int part = 0; part < 2; part++)
        for (int k = 0; k < n; k++)
          for (int l = 0; l < LINES; l++) tiles[part][k * LINES + l] = planes[part][(first + l) * pitch + k];
      sweep(tiles[0], tiles[1], LINES);
      for (int part = 0; part < 2; part++)
        for (int l = 0; l < LINES; l++)
          for (int k = 0; k < n; k++) planes[part][(first + l) * pitch + k] = tiles[part][k * LINES + l];
    }
  }
  const double seconds = (now() - started) / atoi(arguments[2]);
  double *field = zeros(2L * n * n);
  for (long row = 0; row < 2 * n; row++) memcpy(field + row * n, planes[row / n] + row % n * pitch, n * sizeof(double));
  return report(seconds, field, 2L * n * n, arguments[5]);
}
