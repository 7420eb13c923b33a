# Field and Noyes's model of the Belousov-Zhabotinskii reaction, with the constants of the Test Set for IVP Solvers
# (Mazzia and Magherini). A model with no grid is a system of ODEs.
description: The Oregonator, a stiff chemical oscillator

parameters:
  s: 77.27
  q: 8.375e-6
  w: 0.161

equations:
  - x_t = s*(y + x*(1 - q*x - y))
  - y_t = (z - (1 + x)*y)/s
  - z_t = w*(x - z)

initial: { x: 1, y: 2, z: 3 }

time:
  to: 360
  rtol: 1e-8
