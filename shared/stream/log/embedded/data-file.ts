/** LMDB trusts its file, and a bad one can crash the process. These checks come before it is mapped. */
import { spawnSync } from 'node:child_process';
import { closeSync, existsSync, fstatSync, openSync, readSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { TreecastError } from '../../../core/errors.js';

const MAGIC = 0xbeefc0de;
/** Byte offsets in each of the two header pages, on a 64-bit little-endian machine. */
const AT = { magic: 24, pageBytes: 48, root: 136, lastPage: 144, transaction: 152, end: 160 };

const READ_ALL = `
  const root = require(process.argv[1]).open({ path: process.argv[2], readOnly: true });
  for (const name of [...root.getKeys()]) for (const entry of root.openDB({ name, encoding: 'binary' }).getRange());`;

export function damaged(folder: string, problem: string): TreecastError {
  return new TreecastError(
    'DAMAGED',
    `The embedded log in ${folder} is damaged: ${problem}. Restore the folder, or remove it and send the data again.`,
  );
}

/** Throws DAMAGED for a file that is not LMDB's, or is cut short or overwritten. A sound file costs three reads. */
export function checkDataFile(file: string): void {
  if (!existsSync(file) || looksWhole(file)) return;
  // A sound file can look odd, when its last pages are free or another process is writing. Only reading it all tells.
  const lmdb = createRequire(import.meta.url).resolve('lmdb');
  const trial = spawnSync(process.execPath, ['--input-type=commonjs', '-e', READ_ALL, lmdb, file], { stdio: 'ignore' });
  if (trial.error) throw trial.error;
  if (trial.status !== 0) throw damaged(dirname(file), 'its file is cut short or overwritten');
}

function looksWhole(file: string): boolean {
  const descriptor = openSync(file, 'r+');
  const read = (position: number): Buffer => {
    const bytes = Buffer.alloc(AT.end);
    readSync(descriptor, bytes, 0, bytes.length, position);
    return bytes;
  };
  try {
    if (fstatSync(descriptor).size === 0) return true;
    const first = read(0);
    if (first.readUInt32LE(AT.magic) !== MAGIC) return false;
    const pageBytes = first.readUInt32LE(AT.pageBytes);
    const second = read(pageBytes);
    if (second.readUInt32LE(AT.magic) !== MAGIC) return false;
    const field = (page: Buffer, at: number): number => Number(page.readBigUInt64LE(at));
    const header = field(first, AT.transaction) > field(second, AT.transaction) ? first : second;
    const [root, lastPage] = [field(header, AT.root), field(header, AT.lastPage)];
    if (fstatSync(descriptor).size < (lastPage + 1) * pageBytes) return false;
    // Every page starts with its own number.
    return root <= lastPage && field(read(root * pageBytes), 0) === root;
  } finally {
    closeSync(descriptor);
  }
}
