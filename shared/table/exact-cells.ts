/** Decimals and bytes of typed formats, as cells that keep different values different. */
import { isUtf8 } from 'node:buffer';

const MOST_EXACT_DIGITS = 10n ** 15n;
const MOST_EXACT_SCALE = 22;
const TAB = 9;
const UUID_BYTES = 16;

/** `digits` × 10^-`scale`: a number if that spells the same, and otherwise text with every digit. */
export function decimalCell(digits: bigint, scale: number): number | bigint | string {
  if (Math.abs(scale) > 400) throw new Error('a decimal has an impossible scale');
  if (scale <= 0) return digits * 10n ** BigInt(-scale);
  const size = digits < 0n ? -digits : digits;
  if (size < MOST_EXACT_DIGITS && scale <= MOST_EXACT_SCALE) return Number(digits) / Number(`1e${scale}`);
  const padded = String(size).padStart(scale + 1, '0');
  const text = `${digits < 0n ? '-' : ''}${padded.slice(0, -scale)}.${padded.slice(-scale)}`.replace(/\.?0*$/, '');
  return String(Number(text)) === text ? Number(text) : text;
}

/** Text, if the bytes are text. Any others are written in hexadecimal, and sixteen of them as a UUID. */
export function bytesCell(given: Uint8Array): string {
  const bytes = Buffer.from(given.buffer, given.byteOffset, given.length);
  if (isUtf8(bytes) && bytes.every((byte) => byte >= TAB)) return bytes.toString();
  const hex = bytes.toString('hex');
  return bytes.length === UUID_BYTES ? hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-') : hex;
}
