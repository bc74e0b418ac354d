import { InvalidArgumentError } from 'commander';

export type StatFlags = Record<string, string[]>;

/** Gathers each `--stats column=statistic,statistic` into the library's `stats`. */
export function collectStats(given: string, earlier: StatFlags = {}): StatFlags {
  const [, column, statistics] = /^(.+)[=:]([^=:]+)$/s.exec(given) ?? [];
  if (column === undefined) throw new InvalidArgumentError('Write a column and its statistics, as in price=mean,max.');
  const before = Object.hasOwn(earlier, column) ? earlier[column] : [];
  return { ...earlier, [column]: [...before, ...statistics.split(',').map((name) => name.trim())] };
}
