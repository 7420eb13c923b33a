import { type ColourMap, CYCLIC, DIVERGING, INFERNO, VIRIDIS } from '../io/plot/colour-maps.js';
import type { ColourMapName } from './protocol.js';

export const COLOUR_MAPS: Readonly<Record<ColourMapName, ColourMap>> = {
  viridis: VIRIDIS,
  inferno: INFERNO,
  diverging: DIVERGING,
  cyclic: CYCLIC,
};

export const cssColour = (colour: number): string => `#${colour.toString(16).padStart(6, '0')}`;
