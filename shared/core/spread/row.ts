/** One node's measured spread, as the row that travels with its base forecast. */

/** The normal scores at which a shape is kept. Those of the 50%, 80%, 95% and 99% intervals are among them. */
export const SCORES = [-2.5758293035489004, -1.959963984540054, -1.2815515655446004, -0.6744897501960817, 0].flatMap(
  (score, at, lower) => (at < lower.length - 1 ? score : lower.toReversed().map((other) => -other || 0)),
);

export const SPREAD = {
  /** How many errors were measured. */
  errors: 0,
  /** 1 if the values are counts. */
  whole: 1,
  /** The share of the width that a doubt in one direction adds: above if positive, and else below. */
  lean: 2,
  /** What is left of the node's own shape when the lead doubles. */
  fading: 3,
  /** At each of SCORES, how far the errors' standard quantile lies from the usual one. */
  shape: 4,
  /** The deviation of each period ahead; then, if asked for, that of the sum up to each. */
  sd: 4 + SCORES.length,
} as const;

/** What a run asks to be measured. Each includes the one before. */
export const [NO_SPREAD, OF_PERIODS, OF_SUMS] = [0, 1, 2];

export const spreadWidth = (asked: number, horizon: number): number =>
  asked === NO_SPREAD ? 0 : SPREAD.sd + asked * horizon;
