/** The files that paths and folders stand for. */
import { readdir, stat } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import { quote, TreecastError } from '../core/errors.js';
import { listNames } from './column-plan.js';
import { badInput } from './reading.js';

export interface InputFile {
  readonly path: string;
  /** The columns that its folders give it, as `year=2024/` does. */
  readonly partitions: ReadonlyMap<string, string>;
}

/** Hive's own parts have no extension. */
const TABLE_NAME =
  /^(part|\d)[^.]*$|^(?!readme|licen[cs]e).*\.(csv|tsv|tab|txt|json|jsonl|ndjson|parquet|pq|arrows?|feather|ipc|xls[xm]?|zip|gz|zst)$/i;
const HIVE_NULL = '__HIVE_DEFAULT_PARTITION__';

/** Markers, checksums and lock files, which programs leave beside the data. */
export const isSideFile = (path: string): boolean => /(^|\/)([._]|~\$)[^/=]*(\/|$)/.test(path);

export const isTableName = (path: string): boolean => !path.endsWith('/') && TABLE_NAME.test(basename(path));

/** What is left out of a folder is said in `notes`. */
export async function inputFiles(paths: readonly string[], notes: string[]): Promise<InputFile[]> {
  const files: InputFile[] = [];
  for (const path of paths) {
    // A path that cannot be looked at is explained when it is opened.
    const isFolder = path !== '-' && (await stat(path).catch(() => undefined))?.isDirectory();
    for (const file of isFolder ? await filesIn(path, notes) : [{ path, partitions: new Map() }]) files.push(file);
  }
  const seen = new Set<string>();
  const repeat = files.find(({ path }) => seen.size === seen.add(resolve(path)).size);
  if (repeat) throw new TreecastError('BAD_SETTING', `${quote(repeat.path)} is given twice. Name it once.`);
  return files;
}

async function filesIn(folder: string, notes: string[]): Promise<InputFile[]> {
  const files: InputFile[] = [];
  const others: string[] = [];
  const walk = async (path: string, partitions: ReadonlyMap<string, string>): Promise<void> => {
    const names = await readdir(path);
    if (names.includes('_delta_log') || names.includes('.hoodie')) {
      throw badInput(
        path,
        'it is a Delta or Hudi table, whose files include rows since replaced. Export it as Parquet.',
      );
    }
    for (const name of names.sort(new Intl.Collator('en', { numeric: true }).compare)) {
      if (isSideFile(name)) continue;
      const inner = join(path, name);
      if ((await stat(inner)).isDirectory()) await walk(inner, new Map([...partitions, ...partitionsOf(name)]));
      else if (isTableName(name)) files.push({ path: inner, partitions });
      else others.push(name);
    }
  };
  await walk(folder, new Map()).catch((cause: unknown) => {
    if (cause instanceof TreecastError) throw cause;
    throw badInput(folder, `not all of the folder can be read (${(cause as Error).message}).`, cause);
  });
  if (files.length === 0) throw badInput(folder, 'it is a folder with no table in it. Check the path.');
  if (others.length > 0)
    notes.push(`These files in ${folder} are not tables, and were left out: ${listNames(others)}.`);
  return files;
}

/** The columns that a path of folders names. */
export function partitionsOf(folders: string): [name: string, value: string][] {
  return folders.split('/').flatMap((folder): [string, string][] => {
    const [, name, value] = /^([^=]+)=(.*)$/s.exec(folder) ?? [];
    return name ? [[unescaped(name), value === HIVE_NULL ? '' : unescaped(value)]] : [];
  });
}

const unescaped = (text: string): string =>
  text.replace(/(%[\da-f]{2})+/gi, (escapes) => Buffer.from(escapes.replaceAll('%', ''), 'hex').toString());
