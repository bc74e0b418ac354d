import { parseSettings } from '../../shared/config/settings.js';
import { levelStructure } from '../../shared/core/hierarchy/levels.js';
import { toRows } from '../../shared/table/convert.js';
import { readObservations } from '../../shared/input/read-observations.js';
import { readTable } from '../../shared/table/read-table.js';
import { scratch } from './cli.js';

/** The path of a file that holds `content` until the test ends. */
export const fileOf = (content, name = 'data.csv') => scratch({ [name]: content })(name);

export const rowsOf = async (source, request = {}, settings = {}) =>
  toRows((await readTable(source, settings, request)).table);

/** What `readObservations` gives, with `lines` of leaf, period label and value in the input's order. */
export async function observe(source, options = {}) {
  const settings = parseSettings(options);
  const read = await readObservations(source, settings, levelStructure(settings.levels));
  const { leaves, leaf, period, value } = read.observations;
  return {
    ...read,
    lines: Array.from(value, (y, row) => `${leaves[leaf[row]]} ${read.calendar.label(period[row])} ${y}`),
  };
}
