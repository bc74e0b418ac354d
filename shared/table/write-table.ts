import { randomBytes } from 'node:crypto';
import { accessSync, constants, createWriteStream, realpathSync, type Stats, statSync } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { basename, dirname, extname, join } from 'node:path';
import { Readable, type Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import type { Settings } from '../config/settings.js';
import { messageOf, quote, TreecastError } from '../core/errors.js';
import type { Table } from './table.js';
import { delimitedPieces, jsonPieces } from './text/write-text.js';
import type { PlanFacts } from './workbook/plan-layout.js';

export type WriteSettings = Partial<Pick<Settings, 'format' | 'formulaGuard'>>;

type Format = NonNullable<Settings['format']>;
type Pieces = Iterable<string | Uint8Array> | AsyncIterable<Uint8Array>;

const EXTENSIONS = new Map<string, Format>([
  ['.csv', 'csv'],
  ['.tsv', 'tsv'],
  ['.tab', 'tsv'],
  ['.json', 'json'],
  ['.jsonl', 'jsonl'],
  ['.ndjson', 'jsonl'],
  ['.parquet', 'parquet'],
  ['.pq', 'parquet'],
  ['.arrow', 'arrow'],
  ['.feather', 'arrow'],
  ['.ipc', 'arrow'],
  ['.xlsx', 'xlsx'],
]);

const isStandardOutput = (out: string | undefined): out is '-' | undefined => out === undefined || out === '-';

/** Throws BAD_SETTING if `writeTable` could not write to `out`. Call it before long work. */
export function checkOutput(out: string | undefined, settings: WriteSettings): void {
  if (isStandardOutput(out)) {
    if (!process.stdout.isTTY || !['parquet', 'arrow', 'xlsx'].includes(settings.format ?? 'csv')) return;
    throw new TreecastError(
      'BAD_SETTING',
      `${settings.format} is not for a terminal. Name a file with --out, or pipe it on.`,
    );
  }
  const refuse = (problem: string): never => {
    throw new TreecastError('BAD_SETTING', `Cannot write ${out === '' ? 'to an empty path' : out}: ${problem}.`);
  };
  const existing = statOf(out);
  if (out === '' || existing?.isDirectory() || /[/\\]$/.test(out)) refuse('name a file, such as forecasts.csv');
  if (!statOf(dirname(out))?.isDirectory()) refuse(`there is no folder ${dirname(out)}. Create it first`);
  formatOf(out, settings);
  try {
    if (existing) accessSync(out, constants.W_OK);
    if (!existing || existing.isFile()) accessSync(dirname(existing ? realpathSync(out) : out), constants.W_OK);
  } catch {
    refuse('it or its folder is read-only. Choose another place');
  }
}

/**
 * Writes `parts`, which share their columns, one after another, to a file or to standard output. A file appears whole
 * or not at all: it is written beside its place and then moved there. With `plan`, the parts are a forecast table, and
 * a workbook gets a sheet for each level.
 */
export async function writeTable(
  parts: Iterable<Table>,
  out: string | undefined,
  settings: WriteSettings,
  plan?: PlanFacts,
): Promise<void> {
  checkOutput(out, settings);
  const pieces = await piecesOf(
    parts,
    isStandardOutput(out) ? (settings.format ?? 'csv') : formatOf(out, settings),
    settings,
    plan,
  );
  if (isStandardOutput(out)) return toStandardOutput(pieces);

  const existing = statOf(out);
  // A device or a pipe cannot be replaced, and a link should go on pointing at the result.
  const target = existing?.isFile() ? realpathSync(out) : out;
  const draft =
    existing && !existing.isFile() ? out : join(dirname(target), `.treecast-${randomBytes(6).toString('hex')}.part`);
  const file = createWriteStream(draft, { mode: existing && existing.mode & 0o777 });
  const closed = new Promise<void>((resolve) => file.once('close', resolve));
  try {
    const source = Readable.from(pieces);
    await (/\.gz$/i.test(out) ? pipeline(source, createGzip(), file) : pipeline(source, file));
    if (draft !== out) await rename(draft, target);
  } catch (cause) {
    await closed;
    if (draft !== out) await rm(draft, { force: true });
    throw explained(cause, out);
  }
}

function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

function formatOf(out: string, { format }: WriteSettings): Format {
  const extension = extname(basename(out).replace(/\.gz$/i, '')).toLowerCase();
  const named = EXTENSIONS.get(extension);
  if (named && format && named !== format) {
    throw new TreecastError('BAD_SETTING', `Cannot write ${out} when format is ${format}. Change one of them.`);
  }
  const chosen = named ?? format ?? (extension === '' || extension === '.txt' ? 'csv' : undefined);
  if (chosen && extension !== '.xls') return chosen;
  const remedy = 'Use .csv, .xlsx, .tsv, .json, .jsonl, .parquet, .arrow or .feather';
  throw new TreecastError(
    'BAD_SETTING',
    `Cannot write ${out}: ${quote(extension)} is not a format for output. ${remedy}.`,
  );
}

/** The bytes of `writeTable`, a piece at a time. */
export async function piecesOf(
  parts: Iterable<Table>,
  format: Format,
  { formulaGuard = true }: WriteSettings,
  plan?: PlanFacts,
): Promise<Pieces> {
  if (format === 'csv' || format === 'tsv') return delimitedPieces(parts, format === 'csv' ? ',' : '\t', formulaGuard);
  if (format === 'json' || format === 'jsonl') return jsonPieces(parts, format === 'jsonl');
  if (format === 'xlsx') return (await import('./workbook/table-workbook.js')).tableWorkbook(parts, plan);
  if (format === 'arrow') return (await import('./arrow/write-arrow.js')).arrowPieces(parts);
  return (await import('./parquet/write-parquet.js')).parquetPieces(parts);
}

async function toStandardOutput(pieces: Pieces): Promise<void> {
  const output: Writable = process.stdout;
  // The failure also reaches the write's callback, but without a listener it would end the process.
  const ignore = (): void => {};
  output.once('error', ignore);
  try {
    for await (const piece of pieces) {
      await new Promise<void>((resolve, reject) => output.write(piece, (error) => (error ? reject(error) : resolve())));
    }
    output.off('error', ignore);
  } catch (cause) {
    // A reader such as `head` has seen all that it wants.
    if ((cause as NodeJS.ErrnoException).code !== 'EPIPE') throw explained(cause, 'standard output');
  }
}

/** Only the system's failures are the disk's: any other came from whatever makes the parts. */
function explained(cause: unknown, out: string): unknown {
  if (!(cause instanceof Error && 'syscall' in cause)) return cause;
  return new TreecastError('STORAGE', `Cannot write ${out}: ${messageOf(cause).split(',')[0]}.`, { cause });
}
