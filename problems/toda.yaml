# Masses joined by exponential springs; u1 to u7 are the stretches of the springs. Toda's soliton passes along the
# chain, and also gives the two springs beyond its ends. From Goyal and Serbin's second problem.
description: A soliton in Toda's lattice, a system of second order in time

parameters:
  alpha: 1 # the soliton is about 1/alpha springs wide
  beta: sinh(alpha)
  s0: -log(1 + (beta*sech(-7*alpha + beta*t))^2)
  s1: -log(1 + (beta*sech(-6*alpha + beta*t))^2)
  s2: -log(1 + (beta*sech(-5*alpha + beta*t))^2)
  s3: -log(1 + (beta*sech(-4*alpha + beta*t))^2)
  s4: -log(1 + (beta*sech(-3*alpha + beta*t))^2)
  s5: -log(1 + (beta*sech(-2*alpha + beta*t))^2)
  s6: -log(1 + (beta*sech(-alpha + beta*t))^2)
  s7: -log(1 + (beta*sech(beta*t))^2)
  s8: -log(1 + (beta*sech(alpha + beta*t))^2)

equations:
  - u1_tt = 2*exp(-u1) - exp(-s0) - exp(-u2)
  - u2_tt = 2*exp(-u2) - exp(-u1) - exp(-u3)
  - u3_tt = 2*exp(-u3) - exp(-u2) - exp(-u4)
  - u4_tt = 2*exp(-u4) - exp(-u3) - exp(-u5)
  - u5_tt = 2*exp(-u5) - exp(-u4) - exp(-u6)
  - u6_tt = 2*exp(-u6) - exp(-u5) - exp(-u7)
  - u7_tt = 2*exp(-u7) - exp(-u6) - exp(-s8)

initial:
  u1: s1
  u1_t: diff(s1, t)
  u2: s2
  u2_t: diff(s2, t)
  u3: s3
  u3_t: diff(s3, t)
  u4: s4
  u4_t: diff(s4, t)
  u5: s5
  u5_t: diff(s5, t)
  u6: s6
  u6_t: diff(s6, t)
  u7: s7
  u7_t: diff(s7, t)

time:
  to: 5
  rtol: 1e-8

exact: { u1: s1, u2: s2, u3: s3, u4: s4, u5: s5, u6: s6, u7: s7 }
