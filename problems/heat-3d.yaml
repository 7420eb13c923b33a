# A hot spot spreads through a block. The edges are given the values of the exact solution, which move.
description: Heat conduction in a block, with its exact solution

grid:
  x: { from: -1, to: 1, points: 65 }
  y: { from: -1, to: 1, points: 65 }
  z: { from: -0.5, to: 1, points: 49 }

parameters:
  age: t + 0.02
  spot: (0.02/age)^1.5*exp(-(x^2 + y^2 + z^2)/(4*age))

equations:
  - u_t = laplace(u)

initial:
  u: spot

boundary:
  all: u = spot

time:
  to: 0.1
  rtol: 1e-4

exact:
  u: spot
