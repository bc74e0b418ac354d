import { quote } from '../../shared/errors.js';
import { isInnerLeaf } from '../../shared/hierarchy/tree-structure.js';
import { hashText } from '../../shared/numeric/hash.js';
import type { StreamDefinition } from '../../shared/stream/stream.js';
import { badRow, checkText } from './fields.js';

/** By key value: the next key's branch, or under the last key a handle. */
type Branch = Map<string, Branch | number>;

/** The leaves of one step of ingest. Each is checked and routed once, and known by a handle after that. */
export class Leaves {
  /** By handle: the leaf's shard, and its place in that shard's `names`. */
  readonly shards: number[] = [];
  readonly numbers: number[] = [];
  /** By shard. A leaf that was spelled in two ways is there twice, which does no harm. */
  readonly names: string[][];
  readonly #stream: StreamDefinition;
  readonly #known: Branch = new Map();

  constructor(stream: StreamDefinition) {
    this.#stream = stream;
    this.names = Array.from({ length: stream.settings.shards }, () => []);
  }

  /** Throws BAD_INPUT for keys that name no leaf. */
  handleOf(keys: readonly string[]): number {
    let branch = this.#known;
    for (let at = 0; at < keys.length - 1; at++) {
      let next = branch.get(keys[at]) as Branch | undefined;
      if (!next) branch.set(keys[at], (next = new Map()));
      branch = next;
    }
    const key = keys.at(-1) ?? '';
    let handle = branch.get(key) as number | undefined;
    if (handle === undefined) branch.set(key, (handle = this.#enrol(keys)));
    return handle;
  }

  #enrol(keys: readonly string[]): number {
    const { structure, settings } = this.#stream;
    keys.forEach((key, at) => checkText(key, structure.keyColumns[at]));
    const leaf = structure.leafOf(keys);
    if (settings.innerValues === 'totals' && isInnerLeaf(structure, leaf)) {
      throw badRow(`${quote(keys[0])} has children, and under innerValues: totals only leaves may have values.`);
    }
    const shard = hashText(structure.routeOf(leaf)) % settings.shards;
    this.numbers.push(this.names[shard].push(leaf) - 1);
    return this.shards.push(shard) - 1;
  }
}
