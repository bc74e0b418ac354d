/** The names of the columns that give a forecast's distribution: `lo-80`, `hi-80`, `q-0.1`, and `sample-0` for a path. */

export interface Bound {
  readonly kind: 'lo' | 'hi' | 'q';
  /** An interval's coverage in percent, or a quantile's probability. */
  readonly figure: number;
}

/** A bound or a sample path, as TypeScript sees its name. */
export type BoundName = `${Bound['kind'] | 'sample'}-${number}`;
/** A bound of a sum over periods. */
export type CumulativeName = `cumulative-${Bound['kind']}-${number}`;

export const boundName = ({ kind, figure }: Bound): BoundName => `${kind}-${figure}`;

/** Undefined for any other name, and for a sample path. */
export function parseBound(name: string): Bound | undefined {
  const [, kind, digits] = /^(lo|hi|q)-(\d+(?:\.\d+)?(?:e-\d+)?)$/.exec(name) ?? [];
  const figure = Number(digits);
  return figure > 0 && figure < (kind === 'q' ? 1 : 100) ? { kind: kind as Bound['kind'], figure } : undefined;
}

/** The share of outcomes that lie below the bound. */
export function probabilityOf({ kind, figure }: Bound): number {
  if (kind === 'q') return figure;
  return kind === 'lo' ? 0.5 - figure / 200 : 0.5 + figure / 200;
}

/** Takes off what binary fractions add to a decimal: 100 − 200 × 0.025 is 95. */
export const tidy = (value: number): number => Number(value.toFixed(10));

/** The bound of the central interval that a quantile other than the median is. */
export const intervalBoundAt = (probability: number): Bound => ({
  kind: probability < 0.5 ? 'lo' : 'hi',
  figure: tidy(Math.abs(200 * probability - 100)),
});

/** The coverages of the intervals that have both their bounds among `names`, narrowest first. */
export function intervalsIn(names: Iterable<string>): number[] {
  const all = new Set(names);
  return [...all]
    .flatMap((name) => parseBound(name) ?? [])
    .flatMap(({ kind, figure }) => (kind === 'lo' && all.has(`hi-${figure}`) ? figure : []))
    .sort((a, b) => a - b);
}

/** The column of the sums up to each period. Its bounds are `cumulative-lo-80` and so on. */
export const CUMULATIVE = 'cumulative';
