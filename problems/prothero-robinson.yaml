# Every solution falls onto g at the rate lambda. Where that is fast, many methods show less than their order.
description: Prothero and Robinson's test of order on a stiff equation

parameters:
  lambda: -1e6
  g: sin(t)

equations:
  - y_t = lambda*(y - g) + diff(g, t)

initial:
  y: 0

time:
  to: 20
  rtol: 1e-8

exact:
  y: g
