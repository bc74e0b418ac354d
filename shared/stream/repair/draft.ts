import { absentCell, hasValue, valueOf, type Cell } from '../../engine/history/cell.js';
import type { SeenIds } from '../../engine/history/seen-ids.js';
import { toChunks } from '../log/chunks.js';
import type { Outgoing } from '../log/port.js';
import { valueName } from '../messages.js';
import { shardOf } from '../rows/leaves.js';
import { encodePatch, PATCH, type CellChange } from './patch.js';
import { historiesOf, type StreamView } from './stream-view.js';

const PATCH_CELLS = 8192;

/** A repair as it is worked out: the changes to cells, as patches for their shards, and what they amount to. */
export class Draft {
  readonly view: StreamView;
  readonly absent: Cell;
  /** What the operator should know. */
  readonly notes: string[] = [];
  /** The last period with a value, of the cells that `read` has passed over and those told to `keep`. */
  lastKept = -Infinity;
  /** Of the cells that had a row and change: their leaves, number and span, and the last period that loses its value. */
  readonly changed = { leaves: new Set<string>(), cells: 0, first: Infinity, last: -Infinity, lastLost: -Infinity };
  sumChange = 0;
  /** By shard. */
  readonly #open: CellChange[][];
  readonly #patches: Uint8Array[][];

  constructor(view: StreamView) {
    const { shards, regressors } = view.settings;
    this.view = view;
    this.absent = absentCell(regressors.length);
    this.#open = Array.from({ length: shards }, () => []);
    this.#patches = Array.from({ length: shards }, () => []);
  }

  /** Visits the cells that the wanted leaves have in the periods `from` to `to`. */
  async read(
    isWanted: (leaf: string) => boolean,
    { from = -Infinity, to = Infinity }: { from?: number | undefined; to?: number | undefined },
    visit: (leaf: string, period: number, cell: Cell) => void,
  ): Promise<void> {
    for await (const history of historiesOf(this.view)) {
      const { last } = history.spans(-Infinity, Infinity);
      for (const [number, leaf] of history.leaves.entries()) {
        if (!isWanted(leaf)) {
          this.lastKept = Math.max(this.lastKept, last[number]);
          continue;
        }
        for (const period of history.periodsOf(leaf)) {
          const cell = history.cellAt(leaf, period);
          if (period >= from && period <= to) visit(leaf, period, cell);
          else this.keep(period, cell);
        }
      }
    }
  }

  keep(period: number, cell: Cell): void {
    if (hasValue(cell)) this.lastKept = Math.max(this.lastKept, period);
  }

  change(change: CellChange): void {
    const { leaf, period, from, to } = change;
    const { changed } = this;
    const shard = shardOf(this.view, leaf);
    if (this.#open[shard].push(change) === PATCH_CELLS)
      this.#patches[shard].push(encodePatch(this.#open[shard].splice(0)));
    this.keep(period, to);
    this.sumChange += valueOf(to, 0) - valueOf(from, 0);
    if (from === this.absent) return;
    changed.leaves.add(leaf);
    changed.cells++;
    [changed.first, changed.last] = [Math.min(changed.first, period), Math.max(changed.last, period)];
    if (hasValue(from) && !hasValue(to)) changed.lastLost = Math.max(changed.lastLost, period);
  }

  forgetIds(shard: number, ids: SeenIds): void {
    this.#patches[shard].push(encodePatch([], ids.content()));
  }

  *records(repair: number): Generator<Outgoing> {
    for (const [partition, open] of this.#open.entries()) {
      const patches = this.#patches[partition].concat(open.length > 0 ? [encodePatch(open)] : []);
      for (const [index, patch] of patches.entries())
        yield* toChunks({ topic: this.view.topics.shards, partition }, valueName(PATCH, repair, index), patch);
    }
  }
}
