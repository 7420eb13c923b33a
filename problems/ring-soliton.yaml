# A circular kink of the sine-Gordon equation shrinks under its own tension, and springs back from the centre.
description: A sine-Gordon ring soliton in two dimensions

grid:
  x: { from: -14, to: 14, points: 225 }
  y: { from: -14, to: 14, points: 225 }

parameters:
  radius: 5

equations:
  - u_tt = laplace(u) - sin(u)

initial:
  u: 4*atan(exp((radius^2 - x^2 - y^2)/(2*radius)))
  u_t: 0

boundary:
  all: u_n = 0

time:
  to: 12
  steps: 120
