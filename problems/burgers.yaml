# A sine wave steepens into a front at x = 0, whose width is set by the viscosity.
description: Burgers' equation, in which a wave steepens into a viscous front

grid:
  x: { from: -1, to: 1, points: 1025 }

parameters:
  nu: 0.01 # viscosity; a smaller one needs more points

equations:
  - u_t + u*u_x = nu*u_xx

initial:
  u: -sin(pi*x)

boundary:
  all: u = 0

time:
  to: 1
  rtol: 1e-5
