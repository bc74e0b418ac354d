import { createReadStream } from 'node:fs';
import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { messageOf, TreecastError } from '../core/errors.js';
import { badInput } from './reading.js';

/** An input that can be read once. */
export interface InputBytes {
  /** The first bytes, to tell the format by. They come again in `chunks`. */
  readonly head: Buffer;
  readonly chunks: AsyncGenerator<Buffer>;
  /** Lets go of the file, however much of it was read. */
  close(): Promise<unknown>;
}

const HEAD_BYTES = 2 ** 16;
/** Text decoded from chunks of this size is freed by the young generation's quick collections. */
const CHUNK_BYTES = 2 ** 16;

/** For what is unpacked in memory: zip, which workbooks are, and zstd. */
export const MOST_UNPACKED_BYTES = 2 ** 30;
const MOST_HELD_BYTES = 2 ** 31;

const REMEDIES = new Map([
  ['ENOENT', 'there is no such file. Check the path.'],
  ['ENOTDIR', 'there is no such file. Check the path.'],
  ['EACCES', 'it may not be read. Check its permissions.'],
]);

export const beginsWith = (bytes: Buffer, magic: string): boolean =>
  bytes.toString('latin1', 0, magic.length) === magic;

const heldPipes = new Map<string, Buffer>();

export const isHeldPipe = (path: string): boolean => heldPipes.has(path);

/** Keeps what comes through a pipe in memory, so that `work` can open `path` more than once. */
export async function withHeldPipe<Result>(path: string, source: string, work: () => Promise<Result>): Promise<Result> {
  heldPipes.set(path, await allBytes(await openBytes(path, source), source));
  try {
    return await work();
  } finally {
    heldPipes.delete(path);
  }
}

/** Opens a file, or standard input for `-`, and takes off gzip or zstd. `source` names it in errors. */
export async function openBytes(path: string, source: string): Promise<InputBytes> {
  const held = heldPipes.get(path);
  if (held) return heldBytes(held);
  if (path === '-' && process.stdin.isTTY) {
    throw new TreecastError('BAD_SETTING', 'Nothing is piped to standard input. Pipe a table in, or name a file.');
  }
  const stream = path === '-' ? process.stdin : createReadStream(path, { highWaterMark: CHUNK_BYTES });
  const stored = await peek(explained(stream, source));
  if (beginsWith(stored.head, '\x28\xb5\x2f\xfd'))
    return heldBytes(await withoutZstd(await allBytes(stored, source), source));
  if (!beginsWith(stored.head, '\x1f\x8b')) return stored;
  // A failure reaches the reader through the last stream, so the callback has nothing to add.
  const unzipped = pipeline(Readable.from(stored.chunks), createGunzip({ chunkSize: CHUNK_BYTES }), () => {});
  return peek(explained(unzipped, source));
}

/** Bytes in memory, as an input. */
export function heldBytes(bytes: Uint8Array): Promise<InputBytes> {
  const whole = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const chunks = Array.from({ length: Math.ceil(whole.length / CHUNK_BYTES) }, (_, at) =>
    whole.subarray(at * CHUNK_BYTES, (at + 1) * CHUNK_BYTES),
  );
  return peek(Readable.from(chunks)[Symbol.asyncIterator]() as AsyncGenerator<Buffer>);
}

async function withoutZstd(bytes: Buffer, source: string): Promise<Uint8Array> {
  const { unzstd } = await import('./decompress.js');
  try {
    return unzstd(bytes, MOST_UNPACKED_BYTES);
  } catch (cause) {
    throw badInput(source, 'its zstd data is damaged, or over 1 GB once unpacked. Unpack it, or use gzip.', cause);
  }
}

export async function allBytes({ chunks }: InputBytes, source: string): Promise<Buffer> {
  const parts: Buffer[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    parts.push(chunk);
    if ((size += chunk.length) <= MOST_HELD_BYTES) continue;
    throw new TreecastError(
      'LIMIT',
      `${source}: a file of this format may be 2 GB. Split it, and name the folder of its parts.`,
    );
  }
  return Buffer.concat(parts);
}

async function* explained(stream: AsyncIterable<Buffer>, source: string): AsyncGenerator<Buffer> {
  try {
    yield* stream;
  } catch (cause) {
    if (cause instanceof TreecastError) throw cause;
    const { code = '' } = cause as NodeJS.ErrnoException;
    const remedy = code.startsWith('Z_') ? 'its gzip data is damaged or cut short. Copy it again.' : REMEDIES.get(code);
    if (remedy) throw badInput(source, remedy, cause);
    throw new TreecastError('STORAGE', `Cannot read ${source}: ${messageOf(cause)}.`, { cause });
  }
}

async function peek(rest: AsyncGenerator<Buffer>): Promise<InputBytes> {
  const first: Buffer[] = [];
  for (let size = 0; size < HEAD_BYTES;) {
    const next = await rest.next();
    if (next.done) break;
    first.push(next.value);
    size += next.value.length;
  }
  const head = Buffer.concat(first);
  async function* chunks(): AsyncGenerator<Buffer> {
    yield head;
    yield* rest;
  }
  return { head, chunks: chunks(), close: () => rest.return(undefined) };
}
