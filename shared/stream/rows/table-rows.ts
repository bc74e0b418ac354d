import { quote } from '../../core/errors.js';
import { asText, sliceRows } from '../../table/columns.js';
import { toRows } from '../../table/convert.js';
import { groupRows } from '../../input/leaves.js';
import type { Column, Table } from '../../table/table.js';
import {
  badRow,
  matchName,
  missingField,
  numberOfText,
  regressorOfText,
  revisionOfText,
  textOfNumber,
  unlessBad,
  type Fields,
} from './fields.js';
import type { PlainRows, RowBatch, RowTime } from './row-batch.js';

type Cells<Value> = (row: number) => Value;

/** Reads a decoded Arrow table into a batch. Keys and times are worked out once for each distinct value. */
export class TableRows {
  readonly #batch: RowBatch;
  readonly #keysOf: Cells<string>[];
  readonly #keys: string[];
  readonly #time: Column;
  readonly #valueOf: Cells<number>;
  readonly #regressorsOf: Cells<number>[];
  readonly #idOf: Cells<string> | undefined;
  readonly #revisionOf: Cells<number> | undefined;
  readonly #rows: PlainRows;
  readonly #isPlain: boolean;

  /** Throws BAD_INPUT if a column is missing, as then no row can be read. */
  constructor(fields: Fields, batch: RowBatch, table: Table) {
    const names = table.columns.map(({ name }) => name);
    const find = (wanted: string | undefined): Column | undefined => {
      const name = wanted === undefined ? undefined : matchName(names, wanted);
      return table.columns.find((column) => column.name === name);
    };
    const need = (wanted: string): Column => {
      const column = find(wanted);
      if (!column) throw missingField(names, wanted);
      return column;
    };
    this.#batch = batch;
    this.#time = need(fields.time);
    const [keys, regressors] = [fields.keys.map(need), fields.regressors.map(find)];
    const value = regressors.some(Boolean) ? find(fields.value) : need(fields.value);
    this.#keysOf = keys.map(texts);
    this.#keys = [...fields.keys];
    this.#valueOf = numbers(value);
    this.#regressorsOf = regressors.map((column) => numbers(column, regressorOfText));
    this.#idOf = fields.id === undefined ? undefined : texts(find(fields.id));
    this.#revisionOf = fields.revision === undefined ? undefined : numbers(find(fields.revision), revisionOfText);
    const hasExtras =
      regressors.length > 0 || this.#idOf || this.#revisionOf || batch.rules.settings.duplicates === 'upsert';
    this.#isPlain = value?.kind === 'number' && !hasExtras;
    this.#rows = {
      ...this.#timeColumns(),
      leaf: this.#leafColumn(keys, table.rowCount),
      value: value?.kind === 'number' ? value.values : new Float64Array(),
    };
  }

  /** Takes the plain, good rows from `row` on, and returns the first that is left for `read`. */
  readPlain(row: number, offset: number): number {
    return this.#isPlain ? this.#batch.addPlain(offset, this.#rows, row) : row;
  }

  /** How many rows from `from` on are sure to be refused, for their keys or time. Far quicker than `read` is to say so. */
  countUnreadable(from: number): number {
    const { leaf, timeCodes, periods } = this.#rows;
    const { first, last } = this.#batch.times;
    const latest = this.#regressorsOf.length > 0 ? Infinity : last;
    let row = from;
    for (; row < leaf.length; row++) {
      const period = timeCodes[row] < 0 ? NaN : periods[timeCodes[row]];
      if (leaf[row] >= 0 && period >= first && period <= latest) break;
    }
    return row - from;
  }

  /** Throws BAD_INPUT for a bad row. */
  read(row: number, offset: number): void {
    const { extras } = this.#batch;
    const { leaf, timeCodes, times, periods } = this.#rows;
    for (let at = 0; at < this.#regressorsOf.length; at++) extras.regressors[at] = this.#regressorsOf[at](row);
    if (this.#idOf) extras.id = this.#idOf(row);
    if (this.#revisionOf) extras.revision = this.#revisionOf(row);
    const code = timeCodes[row];
    const time =
      code >= 0 && !Number.isNaN(times[code]) ? { time: times[code], period: periods[code] } : this.#timeOf(row);
    this.#batch.add(offset, leaf[row] < 0 ? this.#leafOf(row) : leaf[row], time, this.#valueOf(row));
  }

  #leafOf(row: number): number {
    for (let at = 0; at < this.#keys.length; at++) this.#keys[at] = this.#keysOf[at](row);
    return this.#batch.leaves.handleOf(this.#keys);
  }

  #timeOf(row: number): RowTime {
    const time = this.#time;
    const given = time.kind === 'text' ? time.dictionary[time.codes[row]] : time.values[row];
    if (given === undefined || Number.isNaN(given)) throw badRow(`${quote(time.name)} is empty.`);
    return this.#batch.timeOf(given);
  }

  #leafColumn(keys: readonly Column[], rowCount: number): Int32Array {
    const { groups, count } = groupRows(
      keys.map((key) => asText(key)),
      rowCount,
    );
    const handles = new Int32Array(count);
    const handleAt = (row: number): number => unlessBad(() => this.#leafOf(row)) ?? -1;
    // Groups are numbered in order of first appearance.
    for (let row = 0, next = 0; row < rowCount; row++) {
      if (groups[row] === next) handles[next++] = handleAt(row);
      groups[row] = handles[groups[row]];
    }
    return groups;
  }

  #timeColumns(): Pick<PlainRows, 'timeCodes' | 'times' | 'periods'> {
    const { codes, dictionary } = asText(this.#time);
    const [times, periods] = [new Float64Array(dictionary.length), new Float64Array(dictionary.length)];
    dictionary.forEach((text, code) => {
      const read = unlessBad(() => this.#batch.timeOf(this.#time.kind === 'text' ? text : Number(text)));
      [times[code], periods[code]] = [read?.time ?? NaN, read?.period ?? NaN];
    });
    this.#batch.times.follow(periods);
    return { timeCodes: codes, times, periods };
  }
}

export const describeRow = (table: Table, row: number): string =>
  JSON.stringify(toRows(sliceRows(table, row, row + 1))[0]);

function texts(column: Column | undefined): Cells<string> {
  if (!column) return () => '';
  if (column.kind === 'text') return (row) => column.dictionary[column.codes[row]] ?? '';
  return (row) => (Number.isNaN(column.values[row]) ? '' : textOfNumber(column.values[row], column.name));
}

function numbers(column: Column | undefined, ofText = numberOfText): Cells<number> {
  if (column?.kind === 'number') return (row) => column.values[row];
  const textOf = texts(column);
  return column ? (row) => ofText(textOf(row), column.name) : () => NaN;
}
