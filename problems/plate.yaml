# PLATE, from Hairer and Wanner, "Solving Ordinary Differential Equations II": a car with two axles drives over a
# damped, simply supported plate.
description: A damped plate under a moving car, fourth order in space and second in time

grid: # the book has 8 by 5 nodes inside the edges
  x: { from: 0, to: 2, points: 10 }
  y: { from: 0, to: 4/3, points: 7 }

parameters:
  omega: 1000 # damping
  sigma: 100 # stiffness
  # The wheels run along y = 4/9 and y = 8/9. Each load is shared between the nearest rows of nodes, so the force on
  # the plate is the same on every grid.
  tracks: (2/9)/dy*(max(0, 1 - abs(y - 4/9)/dy) + max(0, 1 - abs(y - 8/9)/dy))
  load: 200*(exp(-5*(t - x - 2)^2) + exp(-5*(t - x - 5)^2))*tracks

equations:
  - u_tt + omega*u_t + sigma*laplace(laplace(u)) = load

initial:
  u: 0
  u_t: 0

boundary: # for clamped edges, write u_n = 0 in place of the second
  all: [u = 0, laplace(u) = 0]

time: # on a fine grid, following the load's edge costs many steps: --set time.steps=1600 is far quicker
  to: 7
  rtol: 1e-5
  atol: 1e-8

solver:
  spaceOrder: 2
