export type ErrorKind = 'additive' | 'multiplicative';
export type TrendKind = 'none' | 'linear' | 'damped';
export type SeasonalKind = 'none' | 'additive' | 'multiplicative';

/** One member of the ETS family. Point forecasts follow from the trend and the season; the error sets their spread. */
export interface Form {
  readonly error: ErrorKind;
  readonly trend: TrendKind;
  readonly seasonal: SeasonalKind;
}

/** In the state-space convention, where β ≤ α and γ ≤ 1 − α. */
export interface Smoothing {
  alpha: number;
  beta: number;
  gamma: number;
  phi: number;
}

/** What the recursion carries from one period to the next. */
export interface State {
  /** The coming period's forecast without its season: ℓ + φb. */
  readonly level: number;
  /** What the trend adds in the period after that: φ²b. */
  readonly slope: number;
  /** The seasonal states, the coming period's first; empty without a season. */
  readonly indices: readonly number[];
}

const LETTERS = { none: 'N', additive: 'A', linear: 'A', damped: 'Ad', multiplicative: 'M' };

/** `(M,Ad,M)`, as the literature writes it. */
export function formName({ error, trend, seasonal }: Form): string {
  return `(${LETTERS[error]},${LETTERS[trend]},${LETTERS[seasonal]})`;
}

/** How many smoothing parameters and initial states are estimated. */
export function parameterCount({ trend, seasonal }: Form, season: number, fixed: Partial<Smoothing>): number {
  const free = (value: number | undefined): number => (value === undefined ? 1 : 0);
  let count = 1 + free(fixed.alpha);
  if (trend !== 'none') count += 1 + free(fixed.beta);
  if (trend === 'damped') count += free(fixed.phi);
  if (seasonal !== 'none') count += season - 1 + free(fixed.gamma);
  return count;
}
