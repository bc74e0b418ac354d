import type { Estimates } from '../effects/effect.js';
import type { Fit } from '../model.js';
import type { HeldVerdict } from '../review/verdict.js';
import type { Doubt } from './doubt.js';

/** A fit keeps no history, so the past level is kept as a few points, evenly spaced from `start` to `end`. */
export interface Outline {
  readonly start: number;
  readonly end: number;
  readonly levels: readonly number[];
}

/**
 * What smooths the remainder. `seasonal` follows the seasons of a whole number of periods itself. A slow mover's seasons
 * are too faint for that, and are taken out with the other effects.
 */
export type Smoothing = 'seasonal' | 'plain' | 'level';

export interface AutoFit extends Fit {
  readonly verdict: HeldVerdict & { readonly estimates: Estimates };
  readonly smoothing: Smoothing;
  readonly state: Fit;
  /** The first period that `state` has not seen. The periods from there to the origin were set aside. */
  readonly next: number;
  readonly uplift: number;
  readonly doubt: Doubt | undefined;
  readonly outline: Outline;
}
