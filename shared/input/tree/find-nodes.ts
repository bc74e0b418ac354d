import type { Settings } from '../../config/settings.js';
import type { Tree } from '../../core/hierarchy/tree.js';
import { foldName, isUnnamed, missingColumn } from '../../table/column-plan.js';
import type { Table, TextColumn } from '../../table/table.js';

/** The data's column of nodes, as the settings alone give it: a stream's records come with no table to guess from. */
export const nodeColumnOf = (tree: Tree, settings: Settings): string => settings.nodeColumn ?? tree.column ?? 'node';

/**
 * The column of `preview`, the first rows as text, that holds nodes of `tree`. A name is not enough: the tree and the
 * data may both have an `id`, and mean different things by it.
 */
export function findNodeColumn(preview: Table, source: string, tree: Tree, settings: Settings): string {
  const usual = nodeColumnOf(tree, settings);
  if (settings.nodeColumn !== undefined || preview.rowCount === 0) return usual;
  const { time = 'ds', value = 'y', idColumn = '', revisionColumn = '' } = settings;
  const taken = new Set([time, value, idColumn, revisionColumn].map(foldName));
  const columns = (preview.columns as readonly TextColumn[])
    .filter(({ name }) => !taken.has(foldName(name)) && !isUnnamed(name))
    .map(({ name, dictionary }) => ({
      name,
      share: dictionary.filter((text) => tree.find(text)).length / Math.max(dictionary.length, 1),
    }));
  const best = columns.reduce((most, { share }) => Math.max(most, share), 0);
  const [named] = [usual, 'node', 'unique_id'].flatMap((wanted) =>
    columns.filter(({ name }) => foldName(name) === foldName(wanted)),
  );
  if (named && (named.share > 0.5 || best < 1)) return named.name;
  const likely = columns.filter(({ share }) => share === best && share > 0);
  if (likely.length === 1) return likely[0].name;
  const names = preview.columns.map(({ name }) => name);
  throw missingColumn(source, usual, names, "Set nodeColumn to the one that holds the tree's nodes");
}
