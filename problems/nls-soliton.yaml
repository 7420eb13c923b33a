# A bright soliton of the nonlinear Schrödinger equation keeps its shape as it moves. Its power is conserved to rounding.
description: A moving soliton of the nonlinear Schrödinger equation, with its exact solution

grid:
  x: { from: -30, to: 30, points: 1024, periodic: true }

parameters:
  speed: 1
  soliton: sech(x + 5 - speed*t)*exp(i*(speed*x + (1 - speed^2)*t/2))

equations:
  - i*A_t + A_xx/2 + abs(A)^2*A = 0

initial:
  A: soliton

time:
  to: 10
  steps: 4000

exact:
  A: soliton
