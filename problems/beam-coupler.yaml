# Light launched into one of two guides crosses to the other and back. It crosses in wavelength/(2 Δn), where Δn is
# the difference of the two effective indices that `linesweep modes beam-coupler` gives.
description: A directional coupler of two slab guides

parameters:
  width: 4 um
  separation: 10 um # between centres
  core: 1.455
  cladding: 1.45

beam:
  wavelength: 1.55 um
  window: 100 um
  geometry: slab
  points: 500
  index: 1.452 # of the surroundings too: leave it out if the path has air in it
  source: { type: mode, index: "if(abs(x + separation/2) < width/2, core, cladding)" }
  path:
    - { type: medium, length: 4 mm, index: "if(abs(abs(x) - separation/2) < width/2, core, cladding)" }
