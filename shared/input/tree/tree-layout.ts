/** Works out which columns of a table describe its tree. */
import type { Settings } from '../../config/settings.js';
import { quote } from '../../core/errors.js';
import { isUnnamed, listNames } from '../../table/column-plan.js';
import { badInput } from '../../table/reading.js';
import type { TextColumn } from '../../table/table.js';

export type TreeLayout =
  | { readonly kind: 'parents'; readonly child: TextColumn; readonly parent: TextColumn }
  | { readonly kind: 'paths'; readonly paths: TextColumn; readonly separator: string }
  | { readonly kind: 'columns' };

const PARENT_NAME = /parent|manager|reports.?to|^pid$/i;
const CHILD_NAME = /^(child|node|unique_id|id)([ _-]?id)?$/i;
const SEPARATORS = ['|', '>', '\\', '/'];
/** Every pair of columns may be compared. */
const MOST_COLUMNS_GUESSED = 32;

export const guessSeparator = (paths: readonly string[]): string | undefined =>
  SEPARATORS.find((separator) => paths.some((path) => path.includes(separator)));

export function findTreeLayout(all: readonly TextColumn[], source: string, settings: Settings): TreeLayout {
  const { treeChild, treeParent, treeColumns, treeSeparator } = settings;
  if (!all[0]?.codes.length) throw badInput(source, 'there are no rows. Give the tree a row for each node.');
  if (treeColumns) return { kind: 'columns' };
  const columns = all.filter(({ name }) => !isUnnamed(name));
  const called = (wanted: string): TextColumn[] => all.filter(({ name }) => name === wanted);
  const children = treeChild === undefined ? columns : called(treeChild);
  const parents = treeParent === undefined ? columns.filter(({ name }) => PARENT_NAME.test(name)) : called(treeParent);

  if (parents.length === 0 || (treeSeparator !== undefined && treeParent === undefined)) {
    const [paths, rival] = pathColumns(children, treeSeparator);
    if (paths && !rival && (treeSeparator !== undefined || columns.length === 1 || /path/i.test(paths.name))) {
      return { kind: 'paths', paths, separator: treeSeparator ?? guessSeparator(paths.dictionary) ?? '|' };
    }
  }
  const pair = bestPair(children, parents.length > 0 ? parents : columns, parents.length > 0);
  if (!pair) {
    throw badInput(
      source,
      `it is not clear how the columns ${listNames(all.map(({ name }) => name))} make a tree. Set treeChild and ` +
        'treeParent; or treeChild and treeSeparator for paths; or treeColumns for a column a level.',
    );
  }
  if (treeParent === undefined && parents.length === 0) checkHeader(pair.child, pair.parent, source);
  return { kind: 'parents', ...pair };
}

function pathColumns(columns: readonly TextColumn[], separator: string | undefined): readonly TextColumn[] {
  const named = columns.filter(({ name }) => /path/i.test(name));
  if (columns.length === 1 || named.length > 0) return named.length > 0 ? named : columns;
  return columns.filter(({ dictionary }) => separator && dictionary.some((text) => text.includes(separator)));
}

/** The pair in which most parents are also children. Where no parent is, the headers must leave no doubt. */
function bestPair(
  children: readonly TextColumn[],
  parents: readonly TextColumn[],
  areNamed: boolean,
): { child: TextColumn; parent: TextColumn } | undefined {
  const pairs = children.slice(0, MOST_COLUMNS_GUESSED).flatMap((child) => {
    if (areNamed && parents.includes(child) && children.length > 1) return [];
    const names = new Set(child.dictionary);
    const others = parents.slice(0, MOST_COLUMNS_GUESSED).filter((parent) => parent !== child);
    return others.map((parent) => {
      const linked = parent.dictionary.filter((name) => names.has(name)).length;
      // Children are distinct, which tells them from parents; a header settles what the data leaves level.
      return { child, parent, linked, ranks: [linked, names.size, Number(CHILD_NAME.test(child.name))] };
    });
  });
  const compare = (a: number[], b: number[]): number => a.map((rank, at) => b[at] - rank).find(Boolean) ?? 0;
  const [best, second] = pairs.sort((a, b) => compare(a.ranks, b.ranks));
  if (!best || (second && compare(best.ranks, second.ranks) === 0)) return undefined;
  const isTree =
    2 * best.linked >= best.parent.dictionary.length || (pairs.length <= 2 && best.parent.dictionary.length === 1);
  return areNamed || isTree ? { child: best.child, parent: best.parent } : undefined;
}

/** Without a header the first node would be lost, and the rest could still be a tree. */
function checkHeader(child: TextColumn, parent: TextColumn, source: string): void {
  const known = new Set([...child.dictionary, ...parent.dictionary]);
  if (!known.has(child.name) && !known.has(parent.name)) return;
  const row = `${quote(child.name)}, ${quote(parent.name)}`;
  throw badInput(source, `the first row, ${row}, looks like data. Add a header such as child,parent.`);
}
