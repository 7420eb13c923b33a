// CVODE's BDF on the Brusselator of grids.js, with GMRES; and on Medakzo, with its band solver and an analytic Jacobian.
// Usage: cvode brusselator|medakzo SIZE TOLERANCE OUT. The two fields of a node are side by side.
#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunmatrix/sunmatrix_band.h>

#include "peer.h"

static long n;
static double supply, *behind, *ahead;

static int brusselator(double t, N_Vector state, N_Vector rate, void *unused) {
  const double *restrict y = N_VGetArrayPointer(state), gain = 0.002 * (n - 1) * (n - 1);
  double *restrict out = N_VGetArrayPointer(rate);
  for (long i = 0; i < n; i++) {
    const double *row = y + 2 * n * i, *above = row + (i > 0 ? -2 * n : 2 * n), *below = row + (i < n - 1 ? 2 * n : -2 * n);
    double *to = out + 2 * n * i;
    for (long k = 2; k < 2 * n - 2; k++) to[k] = row[k - 2] + row[k + 2];
    for (long k = 0; k < 2; k++) to[k] = 2 * row[k + 2], to[2 * n - 2 + k] = 2 * row[2 * n - 4 + k];
    for (long k = 0; k < 2 * n; k += 2) {
      const double u = row[k], v = row[k + 1];
      to[k] = gain * (to[k] + above[k] + below[k] - 4 * u) + 1 + u * u * v - 4.4 * u;
      to[k + 1] = gain * (to[k + 1] + above[k + 1] + below[k + 1] - 4 * v) + 3.4 * u - u * u * v;
    }
  }
  return 0;
}

static int medakzo(double t, N_Vector state, N_Vector rate, void *unused) {
  const double *restrict y = N_VGetArrayPointer(state);
  double *restrict out = N_VGetArrayPointer(rate);
  for (long j = 0; j < n; j++) {
    const double u = y[2 * j], before = j > 0 ? y[2 * j - 2] : supply, after = j < n - 1 ? y[2 * j + 2] : u;
    out[2 * j + 1] = -100 * u * y[2 * j + 1];
    out[2 * j] = behind[j] * (before - u) + ahead[j] * (after - u) + out[2 * j + 1];
  }
  return 0;
}

static int medakzo_jacobian(double t, N_Vector state, N_Vector rate, SUNMatrix J, void *unused, N_Vector a, N_Vector b,
                            N_Vector c) {
  const double *y = N_VGetArrayPointer(state);
  for (long j = 0, k = 0; j < n; j++, k += 2) {
    SM_ELEMENT_B(J, k, k) = -behind[j] - ahead[j] - 100 * y[k + 1];
    SM_ELEMENT_B(J, k + 1, k) = -100 * y[k + 1];
    SM_ELEMENT_B(J, k, k + 1) = SM_ELEMENT_B(J, k + 1, k + 1) = -100 * y[k];
    if (j > 0) SM_ELEMENT_B(J, k, k - 2) = behind[j];
    if (j < n - 1) SM_ELEMENT_B(J, k, k + 2) = ahead[j];
  }
  return 0;
}

static void run_to(void *solver, N_Vector y, double end) {
  double reached;
  CVodeSetStopTime(solver, end);
  if (CVode(solver, end, y, &reached, CV_NORMAL) < 0) exit(1);
}

int main(int count, char **arguments) {
  if (count != 5) return 2;
  const int is_medakzo = strcmp(arguments[1], "medakzo") == 0;
  n = atoi(arguments[2]);
  const long size = is_medakzo ? 2 * n : 2 * n * n;
  SUNContext context;
  SUNContext_Create(0, &context);
  N_Vector state = N_VNew_Serial(size, context);
  double *y = N_VGetArrayPointer(state);
  behind = zeros(n), ahead = zeros(n), supply = 2;
  for (long j = 0; j < n; j++) {
    const double z = (j + 1.0) / n - 1, curved = z * z * z * z * n * n / 16, sloped = z * z * z * n / 16;
    behind[j] = curved - sloped, ahead[j] = curved + sloped;
  }
  for (long node = 0; node < size / 2; node++) {
    y[2 * node] = is_medakzo ? 0 : 0.5 + node % n / (n - 1.0);
    y[2 * node + 1] = is_medakzo ? 1 : 1 + 5 * (node / n) / (n - 1.0);
  }
  const double started = now();
  void *solver = CVodeCreate(CV_BDF, context);
  CVodeInit(solver, is_medakzo ? medakzo : brusselator, 0, state);
  CVodeSStolerances(solver, atof(arguments[3]), atof(arguments[3]));
  CVodeSetMaxNumSteps(solver, 100000);
  if (is_medakzo) {
    SUNMatrix matrix = SUNBandMatrix(size, 2, 2, context);
    CVodeSetLinearSolver(solver, SUNLinSol_Band(state, matrix, context), matrix);
    CVodeSetJacFn(solver, medakzo_jacobian);
    run_to(solver, state, 5);
    supply = 0;
    CVodeReInit(solver, 5, state);
  } else {
    CVodeSetLinearSolver(solver, SUNLinSol_SPGMR(state, SUN_PREC_NONE, 0, context), NULL);
  }
  run_to(solver, state, is_medakzo ? 20 : 11.5);
  return report(now() - started, y, size, arguments[4]);
}
