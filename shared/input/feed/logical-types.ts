/** What a schema's dates, times and decimals stand for, as values that a row may hold. */
import { isoDate, isoDateTime } from '../../core/calendar/civil.js';
import type { Fields } from './paths.js';

/** Takes a value that is not null. A whole number past 2^53 comes as text. */
export type Conversion = (value: unknown) => unknown;

/** A number, or text if a number would lose digits. `unscaled` is big-endian two's complement, or that in base64. */
export function decimalOf(unscaled: unknown, scale: number): unknown {
  if (typeof unscaled === 'number') return unscaled;
  const bytes = typeof unscaled === 'string' ? Buffer.from(unscaled, 'base64') : (unscaled as Buffer);
  if (bytes.length === 0) return 0;
  if (bytes.length > 1000 || !(Math.abs(scale) <= 1000)) throw new Error('a decimal has over 1,000 digits');
  if (bytes.length <= 6 && scale >= 0 && scale <= 22) return bytes.readIntBE(0, bytes.length) / 10 ** scale;
  const whole = BigInt.asIntN(8 * bytes.length, BigInt(`0x${bytes.toString('hex')}`));
  return scale === 0 && !Number.isSafeInteger(Number(whole)) ? String(whole) : Number(`${whole}e${-scale}`);
}

export const dateOf: Conversion = (days) => isoDate(Number(days));

/** A bare number shows its unit by its size only from 1973 to 2286. There it stays one, which is far quicker. */
export const instantIn =
  (perMs: number): Conversion =>
  (value) => {
    const ms = Number(value) / perMs;
    return ms >= 1e11 && ms < 1e13 ? value : isoDateTime(Math.floor(ms), 0);
  };

/** A time with no zone is counted as if it were UTC. As text with no offset it is local again. */
export const localTimeIn =
  (perMs: number): Conversion =>
  (value) => {
    const micros = Math.floor((Number(value) / perMs) * 1000 + 0.25);
    const seconds = Math.floor(micros / 1e6);
    const fraction = micros - seconds * 1e6;
    return isoDateTime(seconds * 1000) + (fraction === 0 ? '' : `.${String(fraction).padStart(6, '0')}`);
  };

function parsedJson(text: unknown): unknown {
  try {
    return JSON.parse(text as string);
  } catch {
    return text;
  }
}

/** By Avro's `logicalType`, or by the name of a Connect schema. */
const CONVERSIONS = new Map<unknown, Conversion>([
  ['date', dateOf],
  ['timestamp-millis', instantIn(1)],
  ['timestamp-micros', instantIn(1e3)],
  ['timestamp-nanos', instantIn(1e6)],
  ['local-timestamp-millis', localTimeIn(1)],
  ['local-timestamp-micros', localTimeIn(1e3)],
  ['local-timestamp-nanos', localTimeIn(1e6)],
  ['org.apache.kafka.connect.data.Date', dateOf],
  ['org.apache.kafka.connect.data.Timestamp', instantIn(1)],
  ['io.debezium.time.Date', dateOf],
  ['io.debezium.time.Timestamp', localTimeIn(1)],
  ['io.debezium.time.MicroTimestamp', localTimeIn(1e3)],
  ['io.debezium.time.NanoTimestamp', localTimeIn(1e6)],
  ['io.debezium.data.Json', parsedJson],
  [
    'io.debezium.data.VariableScaleDecimal',
    (struct) => decimalOf((struct as Fields).value, Number((struct as Fields).scale)),
  ],
]);

/** Undefined for a type whose values mean what they say. */
export function conversionOf(name: unknown, scale: unknown): Conversion | undefined {
  const isDecimal = name === 'decimal' || name === 'org.apache.kafka.connect.data.Decimal';
  return isDecimal ? (bytes) => decimalOf(bytes, Number(scale ?? 0)) : CONVERSIONS.get(name);
}
