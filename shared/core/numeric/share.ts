/**
 * Maps an optimiser's coordinate onto [0, 1], reaching 0 at x = 0 and 1 at x = 1 with zero slope. Optima often lie on a
 * bound, and are then plain quadratic minima; a logistic map would put them at infinity.
 */
export const share = (x: number): number => (4 * x * x) / ((1 + x * x) * (1 + x * x));

export const shareSlope = (x: number): number => (8 * x * (1 - x * x)) / ((1 + x * x) * (1 + x * x) * (1 + x * x));

/** The coordinate in (0, 1] of a share above 0. */
export const shareCoordinate = (part: number): number => (1 - Math.sqrt(1 - part)) / Math.sqrt(part);
