/** The rows of the observations topic once more, as ingest read them and as earlier repairs left them. */
import type { Table } from '../../table/table.js';
import { Feed } from '../feed/feed.js';
import { placesOf } from '../feed/joined-inputs.js';
import type { LogRecord } from '../log/port.js';
import { scan } from '../log/scan.js';
import type { RoutedRows } from '../payloads.js';
import { Rejections } from '../rejections.js';
import { tableParts, type RecordPart } from '../rows/decode.js';
import { RowBatch } from '../rows/row-batch.js';
import { RowReader, type InputRecord } from '../rows/row-reader.js';
import { decodersFor, type Decoders } from '../schemas/decoders.js';
import type { InputRange } from './record.js';
import { renamed, selects } from './selection.js';
import type { StreamView } from './stream-view.js';

const STEP_BYTES = 16 * 2 ** 20;

/** `rows` are valid during the call. `leafOf` gives a row's leaf after any renaming, or undefined if it was erased. */
export type RowVisitor = (rows: RoutedRows, leafOf: (row: number) => string | undefined) => void;

export const holds = (
  { partition, first, end, recordPrefix = '' }: InputRange,
  own: number,
  { offset, key }: LogRecord,
): boolean => own === partition && offset >= first && offset < end && (key ?? '').startsWith(recordPrefix);

export class InputRows {
  readonly #view: StreamView;
  readonly #batch: RowBatch;
  readonly #retracted: readonly InputRange[];
  readonly #decoders: Decoders | undefined;
  /** That of the partition which is being read. */
  #feed: Feed;

  constructor(view: StreamView) {
    const { settings, structure, calendar, repairs } = view;
    this.#view = view;
    this.#decoders = decodersFor(settings, () => 0);
    this.#feed = new Feed(settings);
    // One shard, so that rows stay in their order.
    this.#batch = new RowBatch({ structure, calendar, settings: { ...settings, shards: 1 } });
    this.#retracted = repairs.flatMap(({ action }) => (action.kind === 'retract' ? action.range : []));
  }

  /** Reads the records in `range` that have not been retracted, each with the visitor that `visitorOf` gives it. */
  async read(range: InputRange, visitorOf: (record: LogRecord) => RowVisitor): Promise<void> {
    const { log, topics, settings } = this.#view;
    const { partition, first, end } = range;
    this.#feed = new Feed(settings, this.#decoders, placesOf(log).at(partition)?.topic);
    for await (const records of scan(log, { topic: topics.observations, partition }, first, end)) {
      let visitor: RowVisitor | undefined;
      let reader = this.#begin();
      for (const record of records) {
        if (!holds(range, partition, record) || this.#retracted.some((gone) => holds(gone, partition, record)))
          continue;
        if (!this.#feed.isReady(record)) await this.#feed.prepare([record]);
        const [input, own] = [{ ...record, partition, stored: record }, visitorOf(record)];
        if (visitor && visitor !== own) reader = this.#flush(partition, visitor);
        reader = this.#readParts(reader, input, reader.partsOf(input), (visitor = own));
      }
      if (visitor) this.#flush(partition, visitor);
    }
  }

  /** Reads a table as if it were the record at the start of `range`. */
  readTable(table: Table, { partition, first }: InputRange, visitor: RowVisitor): void {
    this.#readParts(this.#begin(), { partition, offset: first, value: null }, tableParts(table), visitor);
    this.#flush(partition, visitor);
  }

  #readParts(reader: RowReader, record: InputRecord, parts: Iterable<RecordPart>, visitor: RowVisitor): RowReader {
    for (const part of parts) {
      reader.read(record, part);
      if (this.#batch.bytes > STEP_BYTES) reader = this.#flush(record.partition, visitor);
    }
    return reader;
  }

  #begin(): RowReader {
    this.#batch.begin(Date.now());
    return new RowReader(this.#batch, new Rejections(this.#view.topics), this.#feed);
  }

  #flush(partition: number, visitor: RowVisitor): RowReader {
    const { repairs, structure } = this.#view;
    for (const [, rows] of this.#batch.byShard()) {
      visitor(rows, (row) => {
        const period = rows.period[row];
        let leaf = rows.leaves[rows.leaf[row]];
        for (const { action, cut } of repairs) {
          if (
            !('where' in action) ||
            rows.offset[row] >= (cut[partition] ?? 0) ||
            !selects(action.where, leaf, structure)
          )
            continue;
          if (action.kind === 'rename') leaf = renamed(leaf, action.set, structure);
          else if (period >= (action.from ?? -Infinity) && period <= (action.to ?? Infinity)) return undefined;
        }
        return leaf;
      });
    }
    return this.#begin();
  }
}
