/** How an operator names series: by a node's `unique_id`, or as `key=value,key=value`. */
import { quote, TreecastError } from '../../core/errors.js';
import { encodeKey, splitId, TOTAL } from '../../core/hierarchy/node-id.js';
import type { Structure } from '../../core/hierarchy/structure.js';
import { TreeStructure } from '../../core/hierarchy/tree-structure.js';
import type { Selection } from './record.js';

const refuse = (message: string): TreecastError => new TreecastError('BAD_INPUT', message);

/** An id with as many parts as `like` has keys is read as values for those. */
export function parseSelection(text: string, structure: Structure, like: Selection = {}): Selection {
  const { keyColumns } = structure;
  const pairs = pairsIn(text, keyColumns);
  if (!pairs && text === TOTAL) return {};
  if (structure instanceof TreeStructure) {
    const node = structure.nodeNamed(pairs?.[0][1] ?? text);
    if (node) return { [keyColumns[0]]: node.id };
    throw refuse(`The tree has no node ${quote(text)}.`);
  }
  if (pairs) return Object.fromEntries(pairs);

  const values = splitId(text);
  const likeKeys = keyColumns.filter((key) => Object.hasOwn(like, key));
  const levels = structure.levels.slice(1).map((_, level) => {
    const own = structure.keysOf(level + 1, keyColumns.map(encodeKey).join('/'));
    return keyColumns.filter((_, at) => own[at] !== undefined);
  });
  const fitting = (likeKeys.length === values.length ? [likeKeys] : levels).filter(
    ({ length }) => length === values.length,
  );
  if (fitting.length === 1) return Object.fromEntries(fitting[0].map((key, at) => [key, values[at]]));
  throw refuse(
    `${quote(text)} is the id of ${fitting.length > 1 ? 'more than one' : 'no'} level. ` +
      `Name its keys, as key=value joined by commas; they are: ${keyColumns.join(', ') || 'none'}.`,
  );
}

/** A value may itself hold commas and equals signs: only a known key begins a pair. */
function pairsIn(text: string, keys: readonly string[]): [string, string][] | undefined {
  const pairs: [string, string][] = [];
  for (const part of text.split(',')) {
    const key = keys.find((key) => part.toLowerCase().startsWith(`${key.toLowerCase()}=`));
    if (key !== undefined) pairs.push([key, part.slice(key.length + 1)]);
    else if (pairs.length > 0) pairs.at(-1)![1] += `,${part}`;
    else return undefined;
  }
  return pairs;
}

export function selects(where: Selection, leaf: string, structure: Structure): boolean {
  const { keyColumns } = structure;
  if (structure instanceof TreeStructure) {
    if (!Object.hasOwn(where, keyColumns[0])) return true;
    const top = structure.leafOf([where[keyColumns[0]]]);
    const { depth } = structure.nodeOf(top);
    return structure.ancestry(leaf)[depth] === structure.ancestry(top)[depth];
  }
  const parts = leaf.split('/');
  return keyColumns.every((key, at) => !Object.hasOwn(where, key) || encodeKey(where[key]) === parts[at]);
}

/** The leaf that has the values of `set`, and the others of `leaf`. */
export function renamed(leaf: string, set: Selection, structure: Structure): string {
  const values = splitId(leaf);
  return structure.leafOf(structure.keyColumns.map((key, at) => (Object.hasOwn(set, key) ? set[key] : values[at])));
}
