import type { Method } from '../method.js';

const copy = (base: Float64Array): Float64Array => base.slice();

/** The base forecasts as they are, to compare the other methods with. */
export const none: Method = { family: 'none', fit: () => ({ apply: copy, errors: copy }) };
