import type { Settings } from '../../config/settings.js';
import type { RowGroups } from '../../core/hierarchy/row-groups.js';
import type { TextColumn } from '../../table/table.js';
import { countedRows, type LeafRows } from '../leaf-rows.js';
import type { Grouping } from '../leaves.js';
import type { Comparison, PeriodSums } from './comparison.js';
import { isTotalOverTime } from './names.js';

/** A table's values and times, and what decides which rows count. */
export interface TimedValues extends Pick<LeafRows, 'id' | 'revision'>, Pick<Settings, 'duplicates'> {
  readonly values: Float64Array;
  /** Undefined if the table has no time. */
  readonly time: TextColumn | undefined;
}

interface RunningSums extends PeriodSums {
  /** The last part that was not zero. */
  lastPart: number;
  hasParts: boolean;
}

const NO_SUMS = { stated: 0, sum: 0, size: 0, first: 0, parts: 0, hasUnknown: false, lastPart: -1, hasParts: false };

/** A table's rows by series. Sums over all periods come cheap, so that few series need comparing period by period. */
export class SeriesRows {
  readonly count: number;
  readonly firstRows: Int32Array;
  readonly #series: Int32Array;
  readonly #input: TimedValues;
  #counted: RowGroups | undefined;
  #overall: { sums: Float64Array; sizes: Float64Array } | undefined;
  /** By slot, whether it is no period: an empty time, or one such as `Total`. */
  readonly #isUndated: readonly boolean[];

  constructor({ groups, count }: Grouping, input: TimedValues) {
    const { time } = input;
    this.count = count;
    this.#series = groups;
    this.#input = input;
    this.#isUndated = time ? [true, ...time.dictionary.map(isTotalOverTime)] : [false];
    this.firstRows = firstRowsOf(groups, count);
  }

  /** For each series, the sum of its known values. */
  get sums(): Float64Array {
    return (this.#overall ??= this.#addUp()).sums;
  }

  /** For each series, the sum of its absolute values. */
  get sizes(): Float64Array {
    return (this.#overall ??= this.#addUp()).sizes;
  }

  /** The column with a row a series. */
  bySeries(column: TextColumn): TextColumn {
    return { ...column, codes: this.firstRows.map((row) => column.codes[row]) };
  }

  /** The rows of a series that count. */
  rowsOf(series: number): Int32Array {
    const { rows, offsets } = this.#countedRows();
    return rows.subarray(offsets[series], offsets[series + 1]);
  }

  /** Each series' sums in the table's first few times, with 0 for what is not known. Rows that are replaced count too. */
  vectors(mostTimes: number): Float64Array[] {
    const { values } = this.#input;
    const length = Math.min(mostTimes, this.#isUndated.length - 1);
    const vectors = Array.from({ length: this.count }, () => new Float64Array(length));
    for (let row = 0; row < values.length; row++) {
      const slot = this.#slotOf(row);
      if (slot > 0 && slot <= length && !this.#isUndated[slot])
        vectors[this.#series[row]][slot - 1] += values[row] || 0;
    }
    return vectors;
  }

  /** The first pair of rows with one series and time that `differ`, if there is one. */
  findRepeat(differ: (row: number, other: number) => boolean = () => true): [number, number] | undefined {
    const [series, slotCount] = [this.#series, this.#isUndated.length];
    // A table with a cell for each series and time saves sorting the rows, and is small where they repeat much.
    const isDense = this.#input.duplicates === 'sum' && !this.#input.id && this.count * slotCount <= 2 * series.length;
    const order = isDense ? undefined : this.#countedRows().rows;
    const latest = new Int32Array(isDense ? this.count * slotCount : slotCount).fill(-1);
    for (let at = 0, end = (order ?? series).length; at < end; at++) {
      const row = order ? order[at] : at;
      const slot = this.#slotOf(row);
      if (this.#isUndated[slot]) continue;
      const cell = isDense ? series[row] * slotCount + slot : slot;
      const other = latest[cell];
      if (other >= 0 && series[other] === series[row] && differ(other, row)) return [other, row];
      latest[cell] = row;
    }
    return undefined;
  }

  /** Adds each period in which both have rows to `comparison`. The total and each part are lists of series. */
  compare(total: readonly number[], parts: readonly (readonly number[])[], comparison: Comparison): void {
    const { values } = this.#input;
    const periods = new Map<number, RunningSums>();
    for (const series of total) {
      for (const row of this.rowsOf(series)) {
        const slot = this.#slotOf(row);
        if (this.#isUndated[slot]) continue;
        if (!periods.has(slot)) periods.set(slot, { ...NO_SUMS, row });
        periods.get(slot)!.stated += values[row];
      }
    }
    parts.forEach((part, at) => {
      for (const series of part) {
        for (const row of this.rowsOf(series)) {
          const [period, value] = [periods.get(this.#slotOf(row)), values[row]];
          if (!period) continue;
          period.hasParts = true;
          period.hasUnknown ||= Number.isNaN(value);
          if (!value) continue;
          period.sum += value;
          period.size += Math.abs(value);
          if (period.lastPart !== at) period.parts++;
          if (period.parts === 1) period.first += value;
          period.lastPart = at;
        }
      }
    });
    for (const period of periods.values()) if (period.hasParts) comparison.add(period);
  }

  /**
   * Whether each row is one of a total's, in a period where one of its parts has a row. Elsewhere the total is all that
   * is known.
   */
  repeatedRows(totals: readonly SumOfParts[]): (row: number) => boolean {
    const covered = new Map<number, Set<number>>();
    for (const { total, parts } of totals) {
      const slots = new Set<number>();
      for (const series of parts.flat()) for (const row of this.rowsOf(series)) slots.add(this.#slotOf(row));
      for (const series of total) covered.set(series, slots);
    }
    return (row) => covered.get(this.#series[row])?.has(this.#slotOf(row)) ?? false;
  }

  #addUp(): { sums: Float64Array; sizes: Float64Array } {
    const { values, time, duplicates, id } = this.#input;
    const [series, isUndated] = [this.#series, this.#isUndated];
    const [sums, sizes] = [new Float64Array(this.count), new Float64Array(this.count)];
    const counted = duplicates === 'sum' && !id ? undefined : this.#countedRows().rows;
    const times = time?.codes;
    for (let at = 0, end = (counted ?? series).length; at < end; at++) {
      const row = counted ? counted[at] : at;
      const value = values[row];
      if (Number.isNaN(value) || (times && isUndated[times[row] + 1])) continue;
      sums[series[row]] += value;
      sizes[series[row]] += Math.abs(value);
    }
    return { sums, sizes };
  }

  #countedRows(): RowGroups {
    const { id, revision, values, duplicates } = this.#input;
    return (this.#counted ??= countedRows(
      {
        leaves: { length: this.count },
        leaf: this.#series,
        slot: duplicates === 'sum' ? new Int32Array() : this.#series.map((_, row) => this.#slotOf(row)),
        slotCount: this.#isUndated.length,
        values: [values],
        id,
        revision,
      },
      { duplicates },
    ));
  }

  #slotOf(row: number): number {
    return (this.#input.time?.codes[row] ?? -1) + 1;
  }
}

/** Groups are numbered in order of first appearance. */
function firstRowsOf(groups: Int32Array, count: number): Int32Array {
  const firstRows = new Int32Array(count);
  for (let group = 1; group < count; group++) firstRows[group] = groups.indexOf(group, firstRows[group - 1]);
  return firstRows;
}

/** The series that make up a total, and those of each of its parts. */
export interface SumOfParts {
  readonly total: readonly number[];
  readonly parts: readonly (readonly number[])[];
}

/** What was found of one member, or of one list of subtotals. */
export interface Verdict {
  /** A plain total is left out, a doubtful one is an error, and a possible one gets a warning. */
  readonly kind: 'plain' | 'doubtful' | 'possible';
  readonly totals: readonly SumOfParts[];
  readonly comparison: Comparison;
}
