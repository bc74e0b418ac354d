/** From the body of a request to records for the observations topic. Only its form is checked: rows are ingest's job. */
import { isUtf8 } from 'node:buffer';
import { hasCode, messageOf, quote } from '../../shared/core/errors.js';
import { MAX_RECORD_BYTES } from '../../shared/stream/log/port.js';
import { splitArray } from '../../shared/stream/rows/json-array.js';
import { Refusal } from './refusal.js';

export interface BodyRecords {
  readonly rows: number;
  /** In the order of the rows, each small enough for the log. */
  readonly values: readonly Uint8Array[];
}

/** How many times the limit on bodies an Arrow body may take, once decompressed or cut into records. */
const MAX_ARROW_GROWTH = 16;

const malformed = (problem: string): Refusal =>
  new Refusal('BAD_INPUT', `${problem} Send a JSON object, an array of objects, or Arrow IPC.`);

const rowTooLarge = (): Refusal =>
  new Refusal('TOO_LARGE', `One row takes more than the ${MAX_RECORD_BYTES} bytes of a record. Drop its long field.`);

/** The format is told from the bytes, as ingest will tell it. */
export async function recordsOfBody(body: Buffer | undefined, bodyLimit: number): Promise<BodyRecords> {
  if (!body?.length) throw malformed('The body is empty.');
  const isArrow = /^(\xff\xff|ARROW1)/.test(body.toString('latin1', 0, 6));
  return isArrow ? arrowRecords(body, MAX_ARROW_GROWTH * bodyLimit) : jsonRecords(body);
}

function jsonRecords(body: Buffer): BodyRecords {
  if (!isUtf8(body)) throw malformed('The body is not UTF-8, or it is compressed.');
  let parsed: unknown;
  try {
    parsed = JSON.parse(new TextDecoder().decode(body));
  } catch (error) {
    throw malformed(`The body is not valid JSON: ${messageOf(error)}.`);
  }
  const rows: unknown[] = Array.isArray(parsed) ? parsed : [parsed];
  if (rows.length === 0) return { rows: 0, values: [] };
  if (!rows.some((row) => typeof row === 'object' && row !== null && !Array.isArray(row))) {
    throw malformed(`The body holds ${quote(rows[0])} where an observation should be.`);
  }
  if (body.length <= MAX_RECORD_BYTES) return { rows: rows.length, values: [body] };
  if (rows !== parsed) throw rowTooLarge();
  const values = [...splitArray(body, MAX_RECORD_BYTES)];
  if (values.some(({ length }) => length > MAX_RECORD_BYTES)) throw rowTooLarge();
  return { rows: rows.length, values };
}

async function arrowRecords(body: Buffer, limitBytes: number): Promise<BodyRecords> {
  const { decodeArrow } = await import('../../shared/table/arrow/arrow.js');
  const { encodeWithinLimit } = await import('../../shared/stream/client/send.js');
  const { rowCount: rows, columns } = decodeArrow(body, limitBytes);
  if (rows === 0 || body.length <= MAX_RECORD_BYTES) return { rows, values: rows > 0 ? [body] : [] };

  // Times stay the text that ingest would have made of them.
  const table = { rowCount: rows, columns: columns.map((column) => ({ ...column, time: undefined })) };
  const recordRows = Math.ceil((rows * MAX_RECORD_BYTES) / (2 * body.length));
  // Each record repeats the dictionary entries that it uses, so the sum can far exceed the body. Failed tries count too.
  let spentBytes = 0;
  const spend = (byteCount: number): void => {
    if ((spentBytes += byteCount) <= limitBytes) return;
    throw new Refusal('TOO_LARGE', `As records, these rows take more than ${limitBytes} bytes. Send them in parts.`);
  };
  try {
    return { rows, values: [...encodeWithinLimit(table, recordRows, spend)] };
  } catch (error) {
    throw hasCode(error, 'LIMIT') ? rowTooLarge() : error;
  }
}
