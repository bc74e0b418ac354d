import { quote, TreecastError } from '../../core/errors.js';
import { encodeKey } from '../../core/hierarchy/node-id.js';
import { isInnerLeaf } from '../../core/hierarchy/tree-structure.js';
import { checkText } from '../rows/fields.js';
import type { RepairPlanner } from './repair.js';
import { parseSelection, renamed, selects } from './selection.js';
import { refuseUnderUpsert } from './upsert.js';

/** Gives some series other keys, with their history. One that meets an existing series merges into it. */
export const rename =
  (series: string, name: string): RepairPlanner =>
  async (draft) => {
    refuseUnderUpsert(draft.view, 'rename');
    const { structure, settings } = draft.view;
    const where = parseSelection(series, structure);
    const set = parseSelection(name, structure, where);
    for (const [key, value] of Object.entries(set)) checkText(value, key);
    if (Object.keys(set).length === 0) throw new TreecastError('BAD_INPUT', `Write the new name as key=${name}.`);
    if ([where, set].flatMap(Object.values).some((node: string) => isInnerLeaf(structure, encodeKey(node)))) {
      throw new TreecastError(
        'BAD_INPUT',
        'In a tree, rename moves the history of one leaf to another. To move a subtree, send what treecast export gives to a new stream with the new tree.',
      );
    }

    const targets = new Map<string, string>();
    const staying = new Set<string>();
    const moves = (leaf: string): boolean => {
      const target = selects(where, leaf, structure) ? renamed(leaf, set, structure) : leaf;
      if (target === leaf) staying.add(leaf);
      else targets.set(leaf, target);
      return target !== leaf;
    };
    await draft.read(moves, {}, (leaf, period, cell) => {
      draft.change({ leaf, period, from: cell, to: draft.absent });
      draft.change({ leaf: targets.get(leaf)!, period, from: draft.absent, to: cell });
    });
    if (targets.size === 0) {
      throw new TreecastError(
        'BAD_INPUT',
        `The history has no series ${quote(series)} whose keys would change. treecast export shows what it has.`,
      );
    }
    const merging = targets.size - new Set([...targets.values()].filter((target) => !staying.has(target))).size;
    if (merging > 0) {
      const rule =
        settings.duplicates === 'sum'
          ? 'the two are added'
          : 'the higher revision stays, or else the value that was there';
      draft.notes.push(`${merging} of the series will share a name with another. Where both have a value, ${rule}.`);
    }
    draft.notes.push('Rows that still come with the old keys will start the old series again.');
    return { title: `rename ${series} to ${name}`, action: { kind: 'rename', where, set } };
  };
