// What the peers in C share.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + 1e-9 * time.tv_nsec;
}

static double *zeros(long count) {
  const size_t bytes = (count * sizeof(double) + 63) / 64 * 64;
  return memset(aligned_alloc(64, bytes), 0, bytes);
}

// Prints the seconds as JSON, and writes the values as raw doubles.
static int report(double seconds, const double *values, long count, const char *path) {
  FILE *file = fopen(path, "wb");
  if (!file || fwrite(values, sizeof(double), count, file) != (size_t)count || fclose(file)) return 1;
  printf("{\"seconds\": %.9g}\n", seconds);
  return 0;
}
