import { testClosedLaws } from './closed-laws.js';

testClosedLaws({
  kinds: ['a varying diffusivity', 'Fokker-Planck', 'nonlinear diffusion', 'a lossless wave'],
  draws: [2, 1, 1],
  mostAxes: 2,
  seed: 1000,
});
