/** Confluent's wire format: a zero byte, the schema's id in four bytes, then the body. */

const HEADER_BYTES = 5;

/** Undefined for bytes in any other format. Neither JSON nor Arrow begins with a zero. */
export function schemaIdOf(bytes: Uint8Array | null | undefined): number | undefined {
  if (!bytes || bytes[0] !== 0 || bytes.length < HEADER_BYTES) return undefined;
  return ((bytes[1] << 24) | (bytes[2] << 16) | (bytes[3] << 8) | bytes[4]) >>> 0;
}

/** A view. */
export const bodyOf = (bytes: Uint8Array): Buffer =>
  Buffer.from(bytes.buffer, bytes.byteOffset + HEADER_BYTES, bytes.length - HEADER_BYTES);

export function framed(id: number, body: Uint8Array): Buffer {
  const bytes = Buffer.allocUnsafe(HEADER_BYTES + body.length);
  bytes[0] = 0;
  bytes.writeUInt32BE(id, 1);
  bytes.set(body, HEADER_BYTES);
  return bytes;
}

/** Reads the bodies that were written with one schema. */
export interface Decoder {
  readonly format: 'Avro' | 'Protobuf' | 'JSON Schema';
  /** Plain values, with dates and decimals as a row may hold them. Throws for a body that does not fit the schema. */
  decode(body: Buffer): unknown;
  /** The schema's full name, if it has one. */
  readonly name?: string | undefined;
}
