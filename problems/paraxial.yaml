# A Gaussian beam diffracting in free space from its waist. A is the envelope of the field A exp(ikz - iωt).
description: Paraxial diffraction of a Gaussian beam on 1024² nodes, with Numerov's correction

grid: # wide enough that the beam never reaches the edges, which reflect
  x: { from: -6*w0, to: 6*w0, points: 1024 }
  y: { from: -6*w0, to: 6*w0, points: 1024 }

parameters: # units after a number turn it into SI
  wavelength: 1 um
  w0: 0.5 mm # the radius at which the intensity is 1/e² of its peak
  k: 2*pi/wavelength
  zR: k*w0^2/2 # the Rayleigh length
  q: 1 + i*z/zR

equations:
  - 2*i*k*A_z + A_xx + A_yy = 0

initial:
  A: exp(-(x^2 + y^2)/w0^2)

boundary:
  all: A = 0

time: # distance along the beam plays the part of time
  name: z
  to: zR
  steps: 200

solver:
  spaceOrder: 4 # Numerov's correction; 2 is the basic scheme

exact: # optional: the summary reports the error against it; remove it if you change the problem
  A: exp(-(x^2 + y^2)/(w0^2*q))/q
