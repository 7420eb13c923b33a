# The Medical Akzo Nobel problem, from the Test Set for IVP Solvers (Mazzia and Magherini): antibodies u enter a
# tissue and bind to a substrate v, which does not move. The half line is mapped onto 0 <= x <= 1. The supply of
# antibodies stops at t = 5; the solver finds that jump by itself.
description: Medical Akzo Nobel, a stiff reaction front with a supply that is switched off

grid: # the test set has 200 cells
  x: { from: 0, to: 1, points: 201 }

parameters:
  k: 100 # rate of binding
  c: 4 # scale of the mapping

equations:
  - u_t = (x - 1)^4/c^2*u_xx + 2*(x - 1)^3/c^2*u_x - k*u*v
  - v_t = -k*u*v

initial:
  u: 0
  v: 1

boundary: # v has no derivative in space, so it takes no condition
  x.min: u = if(t <= 5, 2, 0)
  x.max: u_x = 0

time:
  to: 20
  rtol: 1e-5

solver:
  spaceOrder: 2 # as in the test set
