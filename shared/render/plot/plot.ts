import { quote, TreecastError } from '../../core/errors.js';
import { parseOwnOptions } from '../../api/own-options.js';
import type { Data } from '../../table/table-result.js';
import { Picture } from './document.js';
import { PLOT_KINDS, plotFields, type PlotKind, type PlotOptions } from './options.js';

/**
 * Draws one picture as SVG. `data` are observations, which are forecast unless `forecasts` is given; a table of
 * forecasts may also stand in their place.
 */
export async function plot(kind: PlotKind, data: Data | undefined, options: PlotOptions = {}): Promise<Picture> {
  if (!Object.hasOwn(PLOT_KINDS, kind)) {
    const kinds = Object.keys(PLOT_KINDS).join(', ');
    throw new TreecastError('BAD_SETTING', `There is no plot ${quote(kind)}. Use one of ${kinds}.`);
  }
  const { signal, onProgress, executor, ...rest } = options;
  const { own, settings } = parseOwnOptions(plotFields, rest);
  const { title, xLabel, yLabel, width = 800, ...choices } = own;
  const taken: readonly string[] = PLOT_KINDS[kind];
  const stray = Object.keys(choices).find((name) => !taken.includes(name));
  if (stray !== undefined) {
    throw new TreecastError('BAD_SETTING', `The ${kind} plot does not take ${stray}. It takes ${taken.join(', ')}.`);
  }

  const [{ SHEETS }, { svgOf }] = await Promise.all([import('./sheets.js'), import('./draw/sheet.js')]);
  const { sheet, notes } = await SHEETS[kind]({ data, ...choices }, settings, { signal, onProgress, executor });
  const { source } = svgOf({ ...sheet, title: title ?? sheet.title, xLabel, yLabel }, width);
  return new Picture(`${source}\n`, [...notes, ...(sheet.notes ?? [])]);
}
