# The fundamental mode of a step-index fibre runs straight, round a bend and straight again.
# `linesweep modes beam-fibre` lists the modes of the straight fibre.
description: A bend in a step-index fibre moves power out of its fundamental mode

parameters:
  fibre: if(r < 5 um, 1.46, 1.45)

beam:
  wavelength: 1 um
  window: 45 um
  points: 128
  index: 1.46 # of the surroundings too: leave it out if the path has air in it
  source: { type: mode, power: 1 mW }
  path:
    - { type: medium, length: 0.3 mm, index: fibre }
    - { type: medium, length: 1.2 mm, index: fibre, bendRadius: 4 mm }
    - { type: medium, length: 1 mm, index: fibre }
