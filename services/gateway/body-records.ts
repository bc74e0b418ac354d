/** From the body of a request to records for the observations topic. Only its form is checked: rows are ingest's job. */
import { isUtf8 } from 'node:buffer';
import { hasCode, messageOf, quote } from '../../shared/core/errors.js';
import { MAX_RECORD_BYTES } from '../../shared/stream/log/port.js';
import { Refusal } from './refusal.js';

export interface BodyRecords {
  readonly rows: number;
  /** In the order of the rows, each small enough for the log. */
  readonly values: readonly Uint8Array[];
}

/** How many times the limit on bodies an Arrow body may take, once decompressed or cut into records. */
const MAX_ARROW_GROWTH = 16;

const [QUOTE, BACKSLASH, COMMA, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('"\\,[]{}');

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
  return { rows: rows.length, values: splitArray(body) };
}

/** Cuts a valid JSON array between its items. Writing them anew would change some: 1e999 would become null. */
function splitArray(body: Buffer): Buffer[] {
  const parts: Buffer[] = [];
  // A part is the bytes between two separators, `from` and `last`, with brackets in their place.
  let from = body.indexOf(OPEN_LIST);
  let last = from;
  const cut = (): void => {
    if (last + 1 - from > MAX_RECORD_BYTES) throw rowTooLarge();
    const part = Buffer.from(body.subarray(from, last + 1));
    [part[0], part[part.length - 1]] = [OPEN_LIST, CLOSE_LIST];
    parts.push(part);
    from = last;
  };
  for (let at = from + 1, depth = 1; depth > 0; at++) {
    const byte = body[at];
    if (byte === QUOTE) for (at++; body[at] !== QUOTE; at++) at += Number(body[at] === BACKSLASH);
    else if (byte === OPEN_LIST || byte === OPEN_OBJECT) depth++;
    else if (byte === CLOSE_LIST || byte === CLOSE_OBJECT) depth--;
    if (depth > 1 || (depth === 1 && byte !== COMMA)) continue;
    if (at + 1 - from > MAX_RECORD_BYTES && last > from) cut();
    last = at;
  }
  cut();
  return parts;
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
