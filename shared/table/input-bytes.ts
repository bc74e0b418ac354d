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

const REMEDIES = new Map([
  ['ENOENT', 'there is no such file. Check the path.'],
  ['ENOTDIR', 'there is no such file. Check the path.'],
  ['EISDIR', 'it is a folder. Name a file in it.'],
  ['EACCES', 'it may not be read. Check its permissions.'],
]);

export const beginsWith = (bytes: Buffer, magic: string): boolean =>
  bytes.toString('latin1', 0, magic.length) === magic;

/** Opens a file, or standard input for `-`, and takes off gzip if it is there. `source` names it in errors. */
export async function openBytes(path: string, source: string): Promise<InputBytes> {
  if (path === '-' && process.stdin.isTTY) {
    throw new TreecastError('BAD_SETTING', 'Nothing is piped to standard input. Pipe a table in, or name a file.');
  }
  const stream = path === '-' ? process.stdin : createReadStream(path, { highWaterMark: CHUNK_BYTES });
  const stored = await peek(explained(stream, source));
  if (!beginsWith(stored.head, '\x1f\x8b')) return stored;
  // A failure reaches the reader through the last stream, so the callback has nothing to add.
  const unzipped = pipeline(Readable.from(stored.chunks), createGunzip({ chunkSize: CHUNK_BYTES }), () => {});
  return peek(explained(unzipped, source));
}

export async function allBytes({ chunks }: InputBytes): Promise<Buffer> {
  const parts: Buffer[] = [];
  for await (const chunk of chunks) parts.push(chunk);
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
