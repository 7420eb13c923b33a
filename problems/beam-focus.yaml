# A wide Gaussian beam brought to a focus 260 times narrower. A round beam needs only a radial grid.
description: A lens focuses a 10 mm Gaussian beam to 38 um, on a radial grid

beam:
  wavelength: 800 nm
  window: 80 mm # the full width
  geometry: radial
  points: 16384
  source: { type: gaussian, waist: 10 mm, power: 1 W }
  path:
    - { type: lens, focalLength: 1.5 m }
    - { type: space, length: 1.5 m }
