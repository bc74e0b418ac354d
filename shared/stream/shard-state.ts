import { setImmediate } from 'node:timers/promises';
import { decodeHistory, encodeHistory } from '../engine/history/history-format.js';
import { History } from '../engine/history/history.js';
import { ChunkJoiner, chunkOf } from './log/chunks.js';
import type { LogRecord } from './log/port.js';
import type { Backlog } from './runner/backlog.js';
import { numbersOf, type Barrier } from './messages.js';
import { decodeRows, type RoutedRows } from './payloads.js';
import type { Rejections } from './rejections.js';
import { applyPatch, PATCH } from './repair/patch.js';
import type { RowRules } from './rows/fields.js';
import { inAgreedOrder } from './upsert/agreed-order.js';
import { Ledger } from './upsert/ledger.js';

/** How far the history has got. */
interface Marks {
  /** The last barrier's cut: every batch within it is in the history. */
  cut: readonly number[];
  /** The offset in `shards` of the first batch that is not. */
  heldFrom: number;
  origin?: number;
  /** The last repair that is in the history. */
  repairs?: number;
}

export interface AppliedCounts {
  applied: number;
  late: number;
  repeated: number;
}

/** Below this, replay is too quick for a snapshot to be worth a transaction. */
const LEAST_REPLAY_BYTES = 256 * 1024;
/** What a barrier adds to a replay, beside its rows. */
const BARRIER_BYTES = 16 * 1024;

/** One shard's history, moved on from barrier to barrier. It depends on the log alone, so replay rebuilds it exactly. */
export class ShardState {
  readonly history: History;
  readonly #stream: RowRules;
  readonly #marks: Marks;
  /** Under `upsert`. */
  readonly #ledger: Ledger | undefined;
  #replayBytes = 0;
  /** The size of the last snapshot. Ids, names and regressors can make it many times that of the values. */
  #snapshotBytes: number;

  constructor(stream: RowRules, snapshot: Uint8Array | undefined) {
    const stored = snapshot && decodeHistory<Marks>(snapshot, "A shard's snapshot");
    this.#stream = stream;
    this.#snapshotBytes = snapshot?.length ?? 0;
    this.history = new History(stream.settings, stored?.content);
    this.#marks = stored?.extra ?? { cut: [], heldFrom: 0 };
    const { duplicates, revisionColumn } = stream.settings;
    if (duplicates === 'upsert')
      this.#ledger = new Ledger(this.history, revisionColumn !== undefined, stored?.more ?? []);
  }

  /** About the memory that the values take, and the rows that can still be replaced. */
  get bytes(): number {
    return this.history.bytes + (this.#ledger?.bytes ?? 0);
  }

  get heldFrom(): number {
    return this.#marks.heldFrom;
  }

  get repairs(): number {
    return this.#marks.repairs ?? 0;
  }

  /** Snapshots cost a fixed share of the input this way, and a restart reads at most twice the state. */
  get needsSnapshot(): boolean {
    return this.#replayBytes > Math.max(this.bytes, this.#snapshotBytes, LEAST_REPLAY_BYTES);
  }

  snapshot(): Uint8Array {
    this.#replayBytes = 0;
    const bytes = encodeHistory(this.history.content(), this.#marks, this.#ledger?.frames());
    this.#snapshotBytes = bytes.length;
    return bytes;
  }

  /** Takes in the batches that the barrier at `offset` covers. Those past its cut stay held, though they came first. */
  async advance(barrier: Barrier, offset: number, backlog: Backlog, rejections?: Rejections): Promise<AppliedCounts> {
    const marks = this.#marks;
    const intake = { applied: 0, late: 0, repeated: 0 };
    const joiner = new ChunkJoiner();
    const cut = Array.from({ length: Math.max(barrier.cut.length, marks.cut.length) }, (_, partition) =>
      Math.max(barrier.cut[partition] ?? 0, marks.cut[partition] ?? 0),
    );
    const repairs = barrier.repair ?? this.repairs;
    let heldFrom = offset + 1;
    const { floor = -Infinity, idFloor = -Infinity } = barrier.bounds;
    this.history.forget(floor, idFloor);
    this.#ledger?.forget(idFloor, marks.origin);
    const records = this.#ledger
      ? inAgreedOrder(backlog, marks.heldFrom, offset)
      : backlog.between(marks.heldFrom, offset);
    for await (const record of records) {
      const chunk = chunkOf(record);
      if (!chunk) continue;
      const [partition, next] = numbersOf(chunk.name);
      if (chunk.name.startsWith(PATCH)) {
        if (numbersOf(chunk.name)[0] > repairs) heldFrom = Math.min(heldFrom, record.offset);
      } else if (next > (cut[partition] ?? 0)) heldFrom = Math.min(heldFrom, record.offset);
      else if (next > (marks.cut[partition] ?? 0)) {
        const bytes = joiner.add(record);
        if (!bytes) continue;
        this.#replayBytes += bytes.length;
        this.#add(decodeRows(bytes), partition, barrier, intake, rejections);
      }
    }
    this.#ledger?.settle();
    if (repairs > this.repairs) await this.#patch(repairs, backlog.between(marks.heldFrom, offset));
    Object.assign(marks, { cut, heldFrom, repairs, origin: barrier.run?.origin ?? marks.origin });
    this.#replayBytes += BARRIER_BYTES;
    return intake;
  }

  async #patch(repair: number, records: AsyncIterable<LogRecord>): Promise<void> {
    const joiner = new ChunkJoiner();
    for await (const record of records) {
      const bytes = record.key?.startsWith(`${PATCH}/${repair}/`) && joiner.add(record);
      if (!bytes) continue;
      this.#replayBytes += bytes.length;
      const changed = applyPatch(this.history, bytes, this.#stream.settings.duplicates !== 'replace');
      this.#ledger?.adopt(changed);
      // A large repair must leave room for heartbeats.
      await setImmediate();
    }
    this.history.dropEmpty();
  }

  #add(
    rows: RoutedRows,
    partition: number,
    { maxSeries, bounds }: Barrier,
    intake: AppliedCounts,
    rejections?: Rejections,
  ): void {
    const { history } = this;
    const { calendar } = this.#stream;
    const { floor = -Infinity, idFloor = -Infinity } = bounds;
    const origin = this.#marks.origin ?? -Infinity;
    let tooOld: string | undefined;
    const refuse = (row: number, reason: string): false => {
      rejections?.add({ partition, offset: rows.offset[row] }, reason, () => this.#describe(rows, row));
      return false;
    };
    const admit = (row: number): boolean => {
      const period = rows.period[row];
      if (period < floor)
        return refuse(row, (tooOld ??= `Too old: the history now begins at ${calendar.label(floor)}.`));
      if (period < idFloor && (rows.replacementOf?.[row] ?? -1) >= 0) {
        return refuse(row, `Too old to replace a row: idWindow now begins at ${calendar.label(idFloor)}.`);
      }
      if (period < idFloor && rows.id?.[row]) {
        return refuse(
          row,
          `Too old to check for a repeat: idWindow now begins at ${calendar.label(idFloor)}. If treecast export does not show it, send it without an id.`,
        );
      }
      if (history.leaves.length >= maxSeries && history.numberOf(rows.leaves[rows.leaf[row]]) === undefined) {
        return refuse(
          row,
          `A new series, but its shard already has ${maxSeries}. Raise maxSeries, then send only the rejected rows, or retract the file and send it again.`,
        );
      }
      intake.applied++;
      if (period <= origin) intake.late++;
      return true;
    };
    if (this.#ledger) {
      intake.repeated += this.#ledger.add(rows, admit);
      return;
    }
    // Most batches hold nothing late and have room for every leaf, so that no row needs judging.
    const isClear =
      history.leaves.length + rows.leaves.length <= maxSeries &&
      allAfter(rows.period, Math.max(origin, floor - 1, idFloor - 1));
    const repeats = history.repeats;
    history.add(rows, isClear ? undefined : admit);
    if (isClear) intake.applied += rows.leaf.length;
    intake.repeated += history.repeats - repeats;
    intake.applied -= history.repeats - repeats;
  }

  /** The record's own bytes stayed with ingest, so the row is written out again from what is known of it. */
  #describe(rows: RoutedRows, row: number): string {
    const { settings, calendar } = this.#stream;
    return JSON.stringify({
      unique_id: rows.leaves[rows.leaf[row]],
      [settings.time ?? 'ds']: calendar.label(rows.period[row]),
      [settings.value ?? 'y']: rows.value[row],
      ...(settings.idColumn !== undefined && { [settings.idColumn]: rows.id?.[row] }),
    });
  }
}

function allAfter(periods: Float64Array, bound: number): boolean {
  for (let row = 0; row < periods.length; row++) if (periods[row] <= bound) return false;
  return true;
}
