# Heat conduction in a square plate whose edges are held at zero: two modes decay, the finer one faster.
description: Heat conduction in a square, with its exact solution

grid: # both ends are nodes; arrays keep this order of the axes
  x: { from: 0, to: 1, points: 129 }
  y: { from: 0, to: 1, points: 129 }

parameters: # numbers, expressions of x, y, t and each other, or { file: name.npy }
  D: 1 # thermal diffusivity

equations: # for a D that varies in space, write div(D*grad(u))
  - u_t = D*laplace(u)

initial: # its keys name the fields
  u: sin(pi*x)*sin(pi*y) + sin(3*pi*x)*sin(2*pi*y)

boundary: # all, x, x.min, x.max, ...; u_n = 0 insulates a side, and u_n + 2*u = 0 cools it
  all: u = 0

time: # or rtol in place of steps, to have them chosen
  to: 0.01
  steps: 100

exact: # optional: the summary reports the error against it; remove it if you change the problem
  u: >-
    exp(-2*pi^2*D*t)*sin(pi*x)*sin(pi*y)
    + exp(-13*pi^2*D*t)*sin(3*pi*x)*sin(2*pi*y)
