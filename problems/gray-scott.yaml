# Two chemicals react and diffuse, and a seed grows into spots that divide. See Pearson, "Complex patterns in a simple
# system", Science 261 (1993).
description: Gray-Scott reaction and diffusion, with spots that divide

grid:
  x: { from: 0, to: 1, points: 192, periodic: true }
  y: { from: 0, to: 1, points: 192, periodic: true }

parameters:
  feed: 0.03
  kill: 0.062
  seed: exp(-((x - 0.5)/0.07)^2 - ((y - 0.5 - 0.3*(x - 0.5))/0.04)^2)

equations:
  - u_t = 2e-5*laplace(u) - u*v^2 + feed*(1 - u)
  - v_t = 1e-5*laplace(v) + u*v^2 - (feed + kill)*v

initial:
  u: 1 - seed/2
  v: seed/2

time:
  to: 2000
  rtol: 1e-3
