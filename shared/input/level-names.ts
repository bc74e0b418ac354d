/** A column whose name holds a mark of the `levels` formula, such as `Country/Region`. */
import { stat } from 'node:fs/promises';
import type { Settings } from '../config/settings.js';
import { quote, TreecastError } from '../core/errors.js';
import { nameFinder } from '../table/column-plan.js';
import { isPaths } from '../table/read-table.js';
import type { TableSource } from '../table/table.js';

class UnquotedName extends TreecastError {
  /** The formula with the name in quotes. */
  readonly levels: string;

  constructor(source: string, name: string, levels: string) {
    super(
      'BAD_INPUT',
      `${source}: levels takes the column ${quote(name)} for several. Put it in double quotes: --levels '${levels}'.`,
    );
    this.levels = levels;
  }
}

/** Throws BAD_INPUT if some of `keys` are no columns, but a column's whole name stands in the formula. */
export function checkLevelNames(
  header: readonly string[],
  keys: readonly string[],
  { levels }: Settings,
  source: string,
): void {
  const find = nameFinder(header);
  if (typeof levels !== 'string' || keys.every((key) => find(key).length > 0)) return;
  for (const name of header.filter((given) => /[/*,]/.test(given) && !given.includes('"'))) {
    const at = levels.toLowerCase().indexOf(name.toLowerCase());
    const [before, after] = [levels.slice(0, at), levels.slice(at + name.length)];
    if (at >= 0 && /(^|[/*,(])\s*$/.test(before) && /^\s*($|[/*,)])/.test(after)) {
      throw new UnquotedName(source, name, `${before}"${name}"${after}`);
    }
  }
}

/** Runs `load`, and again with such names in quotes, unless the source can be read only once. */
export async function withExactLevels<Loaded>(
  source: TableSource,
  settings: Settings,
  load: (settings: Settings) => Promise<Loaded>,
): Promise<Loaded> {
  try {
    return await load(settings);
  } catch (error) {
    if (!(error instanceof UnquotedName)) throw error;
    for (const path of isPaths(source) ? [source].flat() : []) {
      const file = await stat(path).catch(() => undefined);
      if (!file?.isFile() && !file?.isDirectory()) throw error;
    }
    return withExactLevels(source, { ...settings, levels: error.levels }, load);
  }
}
