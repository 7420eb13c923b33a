# A ring of coupled pendulums that start upside down, each with a push. This is Problem 3 of Li and Wu, "Adapted
# Falkner-type methods solving oscillatory second-order differential equations".
description: The sine-Gordon equation on a ring, second order in time

grid:
  x: { from: -1, to: 1, points: 64, periodic: true }

equations:
  - u_tt = u_xx - sin(u)

initial:
  u: pi
  u_t: 8*(0.01 + sin(pi*(x + 1)))

time: # the paper's step, which suits falkner-4 and its kin too
  to: 10
  steps: 1000

solver:
  spaceOrder: 2 # as in the paper
