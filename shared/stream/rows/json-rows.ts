import { quote } from '../../core/errors.js';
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
import type { RowBatch, RowTime } from './row-batch.js';

type JsonObject = Record<string, unknown>;

/** Reads parsed JSON objects into a batch. */
export class JsonRows {
  readonly #fields: Fields;
  readonly #batch: RowBatch;
  readonly #keys: string[];
  /** Rows mostly share their times, and parsing one costs more than the rest of the row. */
  readonly #times = new Map<string | number, RowTime>();

  constructor(fields: Fields, batch: RowBatch) {
    this.#fields = fields;
    this.#batch = batch;
    this.#keys = [...fields.keys];
  }

  /** Call it before reading rows that came together, so that their order does not decide which steps are in reach. */
  lookAhead(items: readonly unknown[]): void {
    const { times } = this.#batch;
    if (!times.followsSteps) return;
    const { time } = this.#fields;
    times.follow(
      items.map((row) => unlessBad(() => this.#timeOf(fieldOf(Object(row) as JsonObject, time), time).period) ?? NaN),
    );
  }

  /** Takes an observation or a close record, or throws BAD_INPUT. */
  read(given: unknown, offset: number): void {
    if (typeof given !== 'object' || given === null || Array.isArray(given)) {
      throw badRow(`Expected a JSON object, not ${quote(given)}.`);
    }
    const row = given as JsonObject;
    const fields = this.#fields;
    const batch = this.#batch;
    // `close` may also be a column of prices: only a record with nothing else in it closes a period.
    if (row.close !== undefined && Object.keys(row).length === 1) return batch.close(checkedTime(row.close, 'close'));

    const time = this.#timeOf(required(row, fields.time), fields.time);
    for (let at = 0; at < fields.keys.length; at++)
      this.#keys[at] = textOf(required(row, fields.keys[at]), fields.keys[at]);
    const { extras } = batch;
    let hasRegressor = false;
    for (let at = 0; at < fields.regressors.length; at++) {
      const regressor = fieldOf(row, fields.regressors[at]);
      extras.regressors[at] =
        typeof regressor === 'boolean' ? +regressor : numberOf(regressor, fields.regressors[at], regressorOfText);
      hasRegressor ||= !Number.isNaN(extras.regressors[at]);
    }
    const value = numberOf(hasRegressor ? fieldOf(row, fields.value) : required(row, fields.value), fields.value);
    if (fields.id !== undefined) extras.id = textOf(fieldOf(row, fields.id), fields.id);
    if (fields.revision !== undefined)
      extras.revision = numberOf(fieldOf(row, fields.revision), fields.revision, revisionOfText);
    batch.add(offset, batch.leaves.handleOf(this.#keys), time, value);
  }

  #timeOf(value: unknown, field: string): RowTime {
    const given = checkedTime(value, field);
    let time = this.#times.get(given);
    if (!time) this.#times.set(given, (time = this.#batch.timeOf(given)));
    return time;
  }
}

function fieldOf(row: JsonObject, name: string): unknown {
  if (Object.hasOwn(row, name)) return row[name];
  const match = matchName(Object.keys(row), name);
  return match === undefined ? undefined : row[match];
}

function required(row: JsonObject, name: string): unknown {
  const value = fieldOf(row, name);
  if (value === undefined) throw missingField(Object.keys(row), name);
  return value;
}

function checkedTime(value: unknown, field: string): string | number {
  if (typeof value === 'string' || typeof value === 'number') return value;
  throw badRow(`${quote(field)} must be a time, not ${quote(value)}.`);
}

function textOf(value: unknown, field: string): string {
  if (typeof value === 'string') return value;
  if (value === null || value === undefined) return '';
  if (typeof value === 'number') return textOfNumber(value, field);
  if (typeof value === 'boolean') return String(value);
  throw badRow(`${quote(field)} must be text or a number, not ${quote(value)}.`);
}

/** NaN for null, an empty string or a field that is not there. */
function numberOf(value: unknown, field: string, ofText = numberOfText): number {
  if (typeof value === 'number') return value;
  if (value === null || value === undefined) return NaN;
  if (typeof value === 'string') return ofText(value, field);
  throw badRow(`${quote(field)} must be a number, not ${quote(value)}.`);
}
