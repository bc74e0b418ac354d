import type { LogRecord, Outgoing } from './port.js';
import type { TopicPartition } from './scan.js';

/** Under the record limit, with room for the key. */
const CHUNK_BYTES = 900_000;

export const chunkCount = (bytes: Uint8Array): number => Math.max(1, Math.ceil(bytes.length / CHUNK_BYTES));

/** Splits a large value over records keyed `<name>#<index>`, the last one `<name>#last`. Views, not copies. */
export function* toChunks(place: TopicPartition, name: string, bytes: Uint8Array): Generator<Outgoing> {
  const count = chunkCount(bytes);
  for (let index = 0; index < count; index++) {
    const key = `${name}#${index === count - 1 ? 'last' : index}`;
    yield { ...place, key, value: bytes.subarray(index * CHUNK_BYTES, (index + 1) * CHUNK_BYTES) };
  }
}

/** The name that a chunk's key holds, and whether it ends its value. */
export function chunkOf({ key }: LogRecord): { name: string; isLast: boolean } | undefined {
  const mark = key?.lastIndexOf('#') ?? -1;
  return key && mark >= 0 ? { name: key.slice(0, mark), isLast: key.endsWith('#last') } : undefined;
}

/** Puts values together again. The chunks of different values may come interleaved. */
export class ChunkJoiner {
  readonly #parts = new Map<string, Uint8Array[]>();

  /** Returns the whole value, in a buffer of its own, when `record` ends one. */
  add(record: LogRecord): Uint8Array | undefined {
    const chunk = chunkOf(record);
    if (!chunk || !record.value) return undefined;
    const parts = this.#parts.get(chunk.name) ?? [];
    this.#parts.set(chunk.name, parts);
    parts.push(record.value);
    if (!chunk.isLast) return undefined;

    this.#parts.delete(chunk.name);
    const whole = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
    parts.reduce((at, part) => (whole.set(part, at), at + part.length), 0);
    return whole;
  }
}
