import type { Settings } from '../config/settings.js';
import { quote, TreecastError } from '../core/errors.js';
import { levelStructure } from '../core/hierarchy/levels.js';
import { BLANK, encodeKey, joinId, splitId, TOTAL } from '../core/hierarchy/node-id.js';
import type { Structure } from '../core/hierarchy/structure.js';
import { isInnerLeaf, OWN_SUFFIX, TreeStructure } from '../core/hierarchy/tree-structure.js';
import { foldName } from '../table/column-plan.js';
import type { Table, TextColumn } from '../table/table.js';
import { findNodeColumn } from './tree/find-nodes.js';
import { namedTotal } from './summed-keys.js';
import type { KeyRules } from './long-table.js';
import { isTotal } from './totals/names.js';

/** A series that states the total of a node. */
export interface StatedTotal {
  /** As the input names it. */
  readonly name: string;
  /** The structure in which the node is looked for. */
  readonly structure: Structure;
  /** The node's id, or a label from `nodeLabels`. */
  readonly id: string;
  /** Known unless only the input's name for the node is. */
  readonly level?: number;
}

/** Starts a stand-in key. The whole key is then looked up, so data that has this character is still safe. */
const STAND_IN = '\0';

/**
 * Stands between a reader and a structure for one read. It finds the column of nodes, and lets parents and `total`
 * through as leaves of their own, so that they can be checked against their children afterwards.
 */
export class Placement {
  readonly keyColumns: readonly string[];
  readonly notes: string[] = [];
  readonly #structure: Structure;
  readonly #settings: Settings;
  readonly #source: string;
  /** The wide columns that are parents, by their stand-in key, with the keys that the table has as columns. */
  readonly #parents = new Map<string, { name: string; given: string[] }>();
  readonly #totals = new Map<string, StatedTotal>();
  /** For each wide column that is an inner node's own values, by its stand-in key, the node. */
  readonly #owned = new Map<string, string>();
  /** For each set of keys that a total has, a structure whose first level below the top is theirs. */
  readonly #structures = new Map<string, Structure>();
  /** Whether the input is a table of every node, as `aggregate` and `forecast` write. */
  #listsNodes = false;
  /** Whether each series came with its `unique_id`, in which `total` is a key like any other. */
  #hasIds = false;

  constructor(structure: Structure, settings: Settings, source: string) {
    this.keyColumns = structure.keyColumns;
    this.#structure = structure;
    this.#settings = settings;
    this.#source = source;
  }

  /** What the readers take. */
  readonly hooks = {
    dropsSums: (): boolean => this.#settings.innerValues !== 'own',

    findKey: (key: string, preview: Table): string | undefined => {
      const structure = this.#structure;
      this.#listsNodes = this.#settings.innerValues !== 'own' && listsNodes(preview, structure);
      this.#hasIds = this.#listsNodes;
      if (!(structure instanceof TreeStructure)) return undefined;
      if (this.#listsNodes) return this.#settings.nodeColumn ?? 'unique_id';
      const nodes = preview.columns.filter(({ name }) => structure.nodeNamed(name)).length;
      if (nodes > 0 && 2 * nodes >= preview.columns.length - 1) return undefined;
      const found = findNodeColumn(preview, this.#source, structure.tree, this.#settings);
      if (foldName(found) !== foldName(key)) this.notes.push(`Took ${quote(found)} as the column of nodes.`);
      return found;
    },

    keysOfSeries: (name: string, absent: readonly string[]): readonly string[] => {
      const structure = this.#structure;
      const standIn = STAND_IN + name;
      this.#hasIds ||= absent.length === this.keyColumns.length;
      if (structure instanceof TreeStructure) {
        const owner = name.endsWith(OWN_SUFFIX) ? structure.nodeNamed(name.slice(0, -OWN_SUFFIX.length)) : undefined;
        if (owner) this.#owned.set(standIn, owner.id);
        const node = structure.nodeNamed(name);
        if (owner || node || !isTotal(name)) return [owner ? standIn : (node?.id ?? name)];
      } else {
        const parts = absent.length === 1 ? [name] : splitId(name);
        const isParent = isTotal(name) || (parts.length < absent.length && absent.length === this.keyColumns.length);
        if (!isParent || this.#settings.innerValues === 'own') return parts;
      }
      this.#parents.set(standIn, { name, given: this.keyColumns.filter((key) => !absent.includes(key)) });
      return absent.map(() => standIn);
    },

    isAccounted: (values: readonly string[], wide: boolean): boolean =>
      this.#structure instanceof TreeStructure ||
      this.#hasIds ||
      this.#settings.innerValues === 'totals' ||
      (this.hasTotals(wide) && namedTotal(values) !== undefined),

    keyRules: (wide: boolean): KeyRules => {
      const structure = this.#structure;
      const areStated = this.hasTotals(wide);
      if (!(structure instanceof TreeStructure)) {
        const isStated = (values: readonly string[]): boolean =>
          values.some((value) => this.#parents.has(value) || (value === '' && this.hasTotals(false))) ||
          (areStated && !this.#hasIds && namedTotal(values) !== undefined);
        return { isStated };
      }
      const { tree } = structure;
      const pathOf = (name: string): string[] => {
        const node = tree.find(name);
        return node
          ? [...tree.ancestors(name).reverse(), node].map(({ id }) => id).concat(node.height > 0 ? OWN_SUFFIX : [])
          : [];
      };
      return { isStated: ([name]) => !tree.find(name) || (areStated && tree.node(name).height > 0), pathOf };
    },
  };

  /** Whether values on parents are totals to check. It is known once the first rows have been seen. */
  hasTotals(wide: boolean): boolean {
    return (this.#settings.innerValues ?? (wide || this.#listsNodes ? 'totals' : 'own')) === 'totals';
  }

  leafOf(given: readonly string[]): string {
    const structure = this.#structure;
    const isTree = structure instanceof TreeStructure;
    // A `unique_id` is spelled as a wide table's column is.
    const isId = isTree && this.#listsNodes && !given[0].startsWith(STAND_IN);
    const values = isId ? this.hooks.keysOfSeries(given[0], this.keyColumns) : given;
    const standIn = values.find((value) => this.#parents.has(value));
    if (standIn !== undefined) return this.#addTotal(values, this.#totalOfColumn(standIn, values));
    if (this.#owned.has(values[0])) return joinId(values);
    if (!isTree && values.includes('') && this.hasTotals(false)) {
      const keys = (this.#hasIds ? undefined : namedTotal(values)) ?? values.map((value) => value || undefined);
      return this.#addTotal([STAND_IN, ...values], this.#totalOfKeys(keys));
    }
    const isTopRow = isTree && isTotal(values[0]) && !structure.tree.find(values[0]);
    if (isTopRow) return this.#addTotal([STAND_IN + values[0]], { name: values[0], structure, id: TOTAL, level: 0 });
    return structure.leafOf(values);
  }

  /** What the leaves that `leafOf` gave turn out to be, once the layout is known. Undefined if each is just itself. */
  resolve(leaves: readonly string[], wide: boolean): (string | StatedTotal)[] | undefined {
    const resolved = leaves.map((leaf) => this.#resolve(leaf, wide));
    // A table whose every series is called a total has nothing to check them against, and they are its leaves.
    if (
      this.#totals.size === 0 &&
      !(this.#structure instanceof TreeStructure) &&
      resolved.every((leaf) => typeof leaf !== 'string')
    )
      return undefined;
    return resolved.some((leaf, at) => leaf !== leaves[at]) ? resolved : undefined;
  }

  #resolve(leaf: string, wide: boolean): string | StatedTotal {
    const structure = this.#structure;
    const areTotals = this.hasTotals(wide);
    const total = this.#totals.get(leaf);
    if (total && (areTotals || wide)) return total;
    if (total) {
      const remedy = 'Set innerValues to totals to check such rows, or remove them';
      throw new TreecastError(
        'BAD_INPUT',
        `${this.#source}: ${quote(total.name)} is not a node of the tree. ${remedy}.`,
      );
    }
    if (!(structure instanceof TreeStructure)) {
      const keys = areTotals && !this.#hasIds && this.keyColumns.length > 0 && namedTotal(splitId(leaf));
      return keys
        ? this.#totalOfKeys(
            keys,
            splitId(leaf)
              .filter((key) => key !== BLANK)
              .join('/'),
          )
        : leaf;
    }
    const owner = this.#owned.get(splitId(leaf)[0]);
    if (owner !== undefined) return encodeKey(owner);
    if (!areTotals || !isInnerLeaf(structure, leaf)) return leaf;
    const { id: name, depth: level } = structure.nodeOf(leaf);
    return { name, structure, id: structure.ancestry(leaf)[level]!, level };
  }

  #addTotal(values: readonly string[], total: StatedTotal): string {
    this.#totals.set(joinId(values), total);
    return joinId(values);
  }

  #totalOfColumn(standIn: string, values: readonly string[]): StatedTotal {
    const { name, given } = this.#parents.get(standIn)!;
    if (given.length === 0) return { name, structure: this.#structure, id: name, level: isTotal(name) ? 0 : undefined };
    // Beside key columns, `total` is the total of each row.
    return this.#totalOfKeys(
      values.map((value) => (value === standIn || isTotal(value) ? undefined : value)),
      name,
    );
  }

  /** `keys` is undefined where the total sums over a key. */
  #totalOfKeys(keys: readonly (string | undefined)[], name?: string): StatedTotal {
    const given = this.keyColumns.filter((_, at) => keys[at] !== undefined);
    const [level, id] = [JSON.stringify(given), joinId(keys.filter((key) => key !== undefined))];
    if (!this.#structures.has(level)) this.#structures.set(level, levelStructure([this.keyColumns, given]));
    return { name: name ?? id, structure: this.#structures.get(level)!, id, level: Math.min(given.length, 1) };
  }
}

function listsNodes({ columns }: Table, { outputKeys, levels }: Structure): boolean {
  const [level, id] = columns as readonly TextColumn[];
  const isKey = outputKeys.some((key) => ['level', 'unique_id'].includes(foldName(key)));
  return (
    !isKey &&
    level.name === 'level' &&
    id?.name === 'unique_id' &&
    level.dictionary.some((name) => levels.includes(name))
  );
}
