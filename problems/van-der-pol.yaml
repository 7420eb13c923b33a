# In the scaling of Hairer and Wanner, "Solving Ordinary Differential Equations II", the period stays near 1.6 however
# stiff the equation is.
description: Van der Pol's oscillator, with slow drifts and sudden jumps

parameters:
  eps: 1e-6

equations:
  - eps*y_tt = (1 - y^2)*y_t - y

initial:
  y: 2
  y_t: 0

time:
  to: 2
  rtol: 1e-8
