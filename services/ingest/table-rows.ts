import { quote } from '../../shared/errors.js';
import { asText, sliceRows } from '../../shared/table/columns.js';
import { toRows } from '../../shared/table/convert.js';
import type { Column, Table, TextColumn } from '../../shared/table/table.js';
import { matchName, missingField, numberOfText, revisionOfText, textOfNumber, type Fields } from './fields.js';
import { badRow, type RowBatch, type RowTime } from './row-batch.js';

type Cells<Value> = (row: number) => Value;

/** Up to this many combinations of keys are looked up in an array. */
const MOST_DENSE_KEYS = 2 ** 20;

/** Reads a decoded Arrow table into a batch. Keys and times are worked out once for each distinct value. */
export class TableRows {
  readonly #batch: RowBatch;
  readonly #leafOf: Cells<number>;
  readonly #timeOf: Cells<RowTime>;
  readonly #valueOf: Cells<number>;
  readonly #regressorsOf: Cells<number>[];
  readonly #idOf: Cells<string> | undefined;
  readonly #revisionOf: Cells<number> | undefined;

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
    const [regressors, id, revision] = [fields.regressors.map(find), find(fields.id), find(fields.revision)];
    this.#batch = batch;
    this.#timeOf = times(need(fields.time), batch);
    this.#leafOf = leaves(fields.keys.map(need), batch);
    this.#valueOf = numbers(regressors.some(Boolean) ? find(fields.value) : need(fields.value));
    this.#regressorsOf = regressors.map((column) => numbers(column));
    this.#idOf = fields.id === undefined ? undefined : texts(id);
    this.#revisionOf = fields.revision === undefined ? undefined : numbers(revision, revisionOfText);
  }

  /** Throws BAD_INPUT for a bad row. */
  read(row: number, offset: number): void {
    const { extras } = this.#batch;
    for (let at = 0; at < this.#regressorsOf.length; at++) extras.regressors[at] = this.#regressorsOf[at](row);
    if (this.#idOf) extras.id = this.#idOf(row);
    if (this.#revisionOf) extras.revision = this.#revisionOf(row);
    this.#batch.add(offset, this.#leafOf(row), this.#timeOf(row), this.#valueOf(row));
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

function times(column: Column, batch: RowBatch): Cells<RowTime> {
  const { codes, dictionary } = asText(column);
  const known = new Array<RowTime | undefined>(dictionary.length);
  return (row) => {
    if (codes[row] < 0) throw badRow(`${quote(column.name)} is empty.`);
    return (known[codes[row]] ??= batch.timeOf(column.kind === 'text' ? dictionary[codes[row]] : column.values[row]));
  };
}

function leaves(columns: readonly Column[], batch: RowBatch): Cells<number> {
  const keysOf = columns.map(texts);
  const leafOf = (row: number): number => batch.leafOf(keysOf.map((keyOf) => keyOf(row)));
  const coded: TextColumn[] = columns.map((column) => asText(column));
  const combinations = coded.reduce((count, { dictionary }) => count * (dictionary.length + 1), 1);
  if (combinations > Number.MAX_SAFE_INTEGER) return leafOf;

  const dense = combinations <= MOST_DENSE_KEYS ? new Int32Array(combinations) : undefined;
  const sparse = new Map<number, number>();
  return (row) => {
    let combination = 0;
    for (const { codes, dictionary } of coded) combination = combination * (dictionary.length + 1) + codes[row] + 1;
    if (dense) return (dense[combination] ||= leafOf(row) + 1) - 1;
    let leaf = sparse.get(combination);
    if (leaf === undefined) sparse.set(combination, (leaf = leafOf(row)));
    return leaf;
  };
}
