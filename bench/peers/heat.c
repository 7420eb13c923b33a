// problems/heat.yaml by explicit Euler steps on the five-point stencil.
// Usage: heat POINTS STEPS OUT.
#include <math.h>

#include "peer.h"

int main(int count, char **arguments) {
  if (count != 4) return 2;
  const long n = atoi(arguments[1]), steps = atoi(arguments[2]);
  const double spacing = 1.0 / (n - 1), gain = 0.01 / steps / (spacing * spacing);
  double *u = zeros(n * n), *next = zeros(n * n);
  for (long i = 1; i < n - 1; i++) {
    for (long j = 1; j < n - 1; j++) {
      const double x = M_PI * i * spacing, y = M_PI * j * spacing;
      u[i * n + j] = sin(x) * sin(y) + sin(3 * x) * sin(2 * y);
    }
  }
  const double started = now();
  for (long step = 0; step < steps; step++) {
    for (long i = 1; i < n - 1; i++) {
      const double *restrict row = u + i * n;
      double *restrict out = next + i * n;
      for (long j = 1; j < n - 1; j++)
        out[j] = (1 - 4 * gain) * row[j] + gain * (row[j - 1] + row[j + 1] + row[j - n] + row[j + n]);
    }
    double *held = u;
    u = next;
    next = held;
  }
  return report(now() - started, u, n * n, arguments[3]);
}
