import { getHeapStatistics } from 'node:v8';
import { quote } from '../../core/errors.js';
import { isInnerLeaf } from '../../core/hierarchy/tree-structure.js';
import { hashText } from '../../core/numeric/hash.js';
import { badRow, checkText, type RowRules } from './fields.js';

/** A share of the heap, which Node sizes by the container's memory. Past it leaves are forgotten, and checked again. */
const MOST_REMEMBERED_BYTES = Math.min(getHeapStatistics().heap_size_limit / 3, 512 * 2 ** 20);
const ENTRY_BYTES = 128;

interface Leaf {
  readonly name: string;
  readonly shard: number;
  /** The last step that had this leaf, and its handle there. */
  step: number;
  handle: number;
}

/** By key value: the next key's branch, or under the last key a leaf. */
type Branch = Map<string, Branch | Leaf>;

export const shardOf = ({ structure, settings }: RowRules, leaf: string): number =>
  hashText(structure.routeOf(leaf)) % settings.shards;

/** Checks and routes each leaf once, and gives the leaves of the current step of ingest their handles. */
export class Leaves {
  /** By handle: the leaf's shard, and its place in that shard's `names`. */
  shards: number[] = [];
  numbers: number[] = [];
  /** By shard. A leaf that was spelled in two ways is there twice, which does no harm. */
  names: string[][] = [];
  /** About what this step's names take. */
  stepBytes = 0;
  readonly #rules: RowRules;
  readonly #known: Branch = new Map();
  #knownBytes = 0;
  #step = 0;

  constructor(rules: RowRules) {
    this.#rules = rules;
  }

  /** Starts a step, which voids the handles. */
  begin(): void {
    this.#step++;
    this.stepBytes = 0;
    [this.shards, this.numbers] = [[], []];
    this.names = Array.from({ length: this.#rules.settings.shards }, () => []);
    if (this.#knownBytes <= MOST_REMEMBERED_BYTES) return;
    this.#known.clear();
    this.#knownBytes = 0;
  }

  /** Throws BAD_INPUT for keys that name no leaf. */
  handleOf(keys: readonly string[]): number {
    let branch: Branch | undefined = this.#known;
    for (let at = 0; at < keys.length - 1; at++) branch = branch?.get(keys[at]) as Branch | undefined;
    const leaf = (branch?.get(keys.at(-1) ?? '') as Leaf | undefined) ?? this.#enrol(keys);
    if (leaf.step !== this.#step) {
      leaf.step = this.#step;
      this.stepBytes += ENTRY_BYTES / 2 + leaf.name.length;
      leaf.handle = this.shards.push(leaf.shard) - 1;
      this.numbers.push(this.names[leaf.shard].push(leaf.name) - 1);
    }
    return leaf.handle;
  }

  #enrol(keys: readonly string[]): Leaf {
    const { structure, settings } = this.#rules;
    keys.forEach((key, at) => checkText(key, structure.keyColumns[at]));
    const name = structure.leafOf(keys);
    if (settings.innerValues === 'totals' && isInnerLeaf(structure, name)) {
      throw badRow(`${quote(keys[0])} has children, and under innerValues: totals only leaves may have values.`);
    }
    const leaf = { name, shard: shardOf(this.#rules, name), step: 0, handle: 0 };
    let branch = this.#known;
    for (const key of keys.slice(0, -1)) {
      if (!branch.has(key)) {
        branch.set(key, new Map());
        this.#knownBytes += 2 * ENTRY_BYTES;
      }
      branch = branch.get(key) as Branch;
    }
    branch.set(keys.at(-1) ?? '', leaf);
    this.#knownBytes += ENTRY_BYTES + 2 * name.length;
    return leaf;
  }
}
