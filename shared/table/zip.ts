import { unzipSync, type UnzipFileFilter } from 'fflate';
import { messageOf, quote, TreecastError } from '../core/errors.js';
import { MOST_UNPACKED_BYTES } from './input-bytes.js';
import { badInput } from './reading.js';

export interface Zip {
  readonly names: readonly string[];
  /** Unpacks one file. */
  read(name: string): Uint8Array;
}

/** `source` names the archive in errors. */
export function openZip(bytes: Uint8Array, source: string, mostBytes = MOST_UNPACKED_BYTES): Zip {
  const unzip = (filter: UnzipFileFilter): Record<string, Uint8Array> => {
    try {
      return unzipSync(bytes, { filter });
    } catch (cause) {
      const problem = `it is a zip file, but cannot be read as a workbook or an archive (${messageOf(cause)})`;
      throw badInput(source, `${problem}. Copy it again, or save it as xlsx or CSV.`, cause);
    }
  };
  const sizes = new Map<string, number>();
  unzip(({ name, originalSize }) => !sizes.set(name, originalSize));
  if ([...sizes.values()].reduce((sum, size) => sum + size, 0) > mostBytes) {
    const limit = mostBytes < MOST_UNPACKED_BYTES ? `${mostBytes} bytes` : '1 GB';
    throw new TreecastError('LIMIT', `${source}: it is over ${limit} once unpacked. Save it as CSV, plain or gzipped.`);
  }
  return {
    names: [...sizes.keys()],
    read(wanted) {
      if (!sizes.has(wanted)) throw badInput(source, `its part ${quote(wanted)} is missing. Save it again.`);
      return unzip(({ name }) => name === wanted)[wanted];
    },
  };
}
