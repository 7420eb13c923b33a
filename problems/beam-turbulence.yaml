# A vortex beam crosses 2 km of air, as four Kolmogorov phase screens with free space between them.
description: A Laguerre-Gauss beam through atmospheric turbulence

parameters:
  r0: 20 cm # Fried's parameter of each screen
  gap: 500 m

beam:
  wavelength: 1.55 um
  window: 60 cm
  points: 256
  source: { type: laguerre-gauss, waist: 4 cm, order: [0, 2], power: 1 W }
  path:
    - { type: screen, r0: r0, seed: 1 }
    - { type: space, length: gap }
    - { type: screen, r0: r0, seed: 2 }
    - { type: space, length: gap }
    - { type: screen, r0: r0, seed: 3 }
    - { type: space, length: gap }
    - { type: screen, r0: r0, seed: 4 }
    - { type: space, length: gap }
