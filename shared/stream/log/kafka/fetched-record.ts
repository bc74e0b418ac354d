import type { LogRecord } from '../port.js';

/** What the records of one batch share. */
export interface BatchBody {
  /** The records, decompressed. */
  readonly bytes: Buffer;
  /** The time from which the records count theirs. */
  readonly timestamp: number;
  /** Set if the broker has stamped the batch, and the records' own times do not count. */
  readonly isAppendTime: boolean;
}

/** A record of a batch. Few readers want its time, headers or raw key, so those are read only when asked for. */
export class FetchedRecord implements LogRecord {
  readonly offset: number;
  readonly key: string | null;
  readonly value: Uint8Array | null;
  readonly #body: BatchBody;
  /** Where its length stands in the body. */
  readonly #start: number;

  constructor(offset: number, key: string | null, value: Uint8Array | null, body: BatchBody, start: number) {
    this.offset = offset;
    this.key = key;
    this.value = value;
    this.#body = body;
    this.#start = start;
  }

  get timestamp(): number | undefined {
    const { timestamp, isAppendTime } = this.#body;
    const time = timestamp + (isAppendTime ? 0 : this.#cursorAtTime().varint());
    return time < 0 ? undefined : time;
  }

  get keyBytes(): Buffer | null {
    return this.#cursorAtKey().bytes();
  }

  header(name: string): Buffer | null | undefined {
    const cursor = this.#cursorAtKey();
    cursor.bytes(); // key
    cursor.bytes(); // value
    let found: Buffer | null | undefined;
    for (let left = cursor.varint(); left > 0 && !cursor.isAtEnd; left--) {
      const [own, value] = [cursor.bytes(), cursor.bytes()];
      if (own?.toString() === name) found = value;
    }
    return found;
  }

  #cursorAtTime(): Cursor {
    const cursor = new Cursor(this.#body.bytes, this.#start);
    cursor.enterRecord();
    return cursor;
  }

  #cursorAtKey(): Cursor {
    const cursor = this.#cursorAtTime();
    cursor.varint(); // time
    cursor.varint(); // offset
    return cursor;
  }
}

/** Reads within one record. Past its end, numbers are zero and bytes are empty. */
class Cursor {
  readonly #bytes: Buffer;
  #at: number;
  #end: number;

  constructor(bytes: Buffer, at: number) {
    this.#bytes = bytes;
    this.#at = at;
    this.#end = bytes.length;
  }

  get isAtEnd(): boolean {
    return this.#at >= this.#end;
  }

  /** Passes the record's length and attributes. */
  enterRecord(): void {
    const length = this.varint();
    this.#end = this.#at++ + length;
  }

  /** Exact up to 2^52. */
  varint(): number {
    let zigzag = 0;
    for (let scale = 1, byte = 128; byte > 127 && !this.isAtEnd; scale *= 128)
      zigzag += ((byte = this.#bytes[this.#at++]) & 127) * scale;
    return zigzag % 2 === 0 ? zigzag / 2 : -(zigzag + 1) / 2;
  }

  /** A view. */
  bytes(): Buffer | null {
    const length = this.varint();
    return length < 0 ? null : this.#bytes.subarray(this.#at, Math.min((this.#at += length), this.#end));
  }
}
