import type { Method } from '../method.js';
import { sumLeaves } from '../parts.js';

/** The leaves keep their forecasts and every other node is their sum. */
export const bottomUp: Method = {
  aliases: ['bu'],
  family: 'bottom-up',
  fit({ parts }) {
    const apply = (base: Float64Array, width: number): Float64Array => sumLeaves(parts, base.slice(), width);
    return { apply, errors: apply };
  },
};
