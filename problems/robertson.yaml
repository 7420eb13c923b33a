# Robertson's three reactions, whose rates span nine decades. Conservation of mass takes the place of the third rate
# equation, c_t = k2*b^2, which makes this a DAE of index 1.
description: Robertson's kinetics, a very stiff DAE

parameters:
  k1: 0.04
  k2: 3e7
  k3: 1e4

equations:
  - a_t = -k1*a + k3*b*c
  - b_t = k1*a - k3*b*c - k2*b^2
  - 0 = a + b + c - 1

initial: # the value of an algebraic field, here c, is only a guess
  a: 1
  b: 0
  c: 0

time:
  to: 40 # try 1e11, with an atol of 1e-15
  rtol: 1e-8
