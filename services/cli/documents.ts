/** What the commands that write a picture or a page share. */
import { existsSync, statSync } from 'node:fs';
import type { Command } from 'commander';
import { TreecastError } from '../../shared/core/errors.js';
import type { Picture, Report } from '../../shared/render/plot/document.js';
import { progressBar, say, type ProgressBar } from './terminal.js';

export function addSceneFlags(command: Command, format: string): Command {
  return command
    .argument('[data]', 'bottom-level observations, or a table of forecasts: a file, or - for standard input')
    .option('-o, --out <file>', `where to write the ${format} (default: standard output)`)
    .option(
      '--forecasts <file>',
      'forecasts made earlier, by Treecast or another tool; the data are then their history',
    )
    .option('--summing <file>', "how those forecasts add up, as hierarchicalforecast's summing matrix")
    .option('--models <names>', "those of the table's models to show, or else models to forecast with")
    .option('--past <periods>', 'how much history to draw (default: about four horizons)')
    .option('--title <text>', 'instead of the usual title');
}

/** The flags that are no settings, as library options. */
export const ownFlags = (flags: object, fields: object): object =>
  Object.fromEntries(Object.entries(flags).filter(([name]) => Object.hasOwn(fields, name)));

type MakeDocument = (
  data: string | string[] | undefined,
  onProgress: ProgressBar['update'],
) => Promise<Picture | Report>;

/** The data are read more than once, so what comes through a pipe is kept in memory meanwhile. */
export async function writeDocument(
  { data, out, format }: { data: string | string[] | undefined; out: string | undefined; format: 'svg' | 'html' },
  make: MakeDocument,
): Promise<void> {
  const path = out === '-' ? undefined : out;
  if (path !== undefined) await (await import('../../shared/render/plot/document.js')).checkPath(path, format);
  else if (out === undefined && process.stdout.isTTY) {
    throw new TreecastError(
      'BAD_SETTING',
      `${format.toUpperCase()} is not for a terminal. Add --out with a name that ends in .${format}.`,
    );
  }
  const isPiped = data === '-' || (typeof data === 'string' && existsSync(data) && statSync(data).isFIFO());
  const bar = progressBar('Forecasting');
  const work = (): Promise<Picture | Report> => make(data, bar.update).finally(bar.clear);
  const { withHeldPipe } = await import('../../shared/table/input-bytes.js');
  const document = await (isPiped ? withHeldPipe(data, data === '-' ? 'standard input' : data, work) : work());
  if (path === undefined) process.stdout.write(String(document));
  else await document.write(path);
  say(...document.notes, ...(path === undefined ? [] : [`Wrote ${path}.`]));
}
