# A beam of 1.5 times the critical power narrows in fused silica. The run warns that such a beam
# can collapse; this glass ends before it does.
description: Kerr self-focusing of a Gaussian beam above the critical power

parameters:
  n2: 2.5e-16 cm^2/W
  critical: 1.8962*wavelength^2/(4*pi*n0*n2) # for a Gaussian beam

beam:
  wavelength: 800 nm
  window: 1.6 mm
  geometry: radial
  points: 512
  index: 1.453 # of the glass, and of any space on the path
  source: { type: gaussian, waist: 100 um, power: 1.5*critical }
  path:
    - { type: medium, length: 45 mm, n2: n2 }
