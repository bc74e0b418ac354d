/**
 * The `origins` topic: the last run of each past origin, written once, when the origin moves on. Each run's record
 * lists those that are kept and where they lie, and the rest is released, so compaction plays no part.
 *
 * A run is several values of Arrow frames: its nodes with their forecasts, their details, and then each other field.
 */
import { UNADJUSTED } from '../../core/adjust/adjustment.js';
import { createCalendar } from '../../core/calendar/create-calendar.js';
import { hasCode, TreecastError } from '../../core/errors.js';
import type { Block } from '../../engine/forecast-table.js';
import { lastPeriodOfSetting } from '../../engine/period-settings.js';
import { decodeFrames, encodeFrames, type FrameView } from '../../table/arrow/frames.js';
import { ChunkJoiner, toChunks } from '../log/chunks.js';
import type { Log, Outgoing } from '../log/port.js';
import { PublishedRuns, type PublishedRun } from '../log/published.js';
import type { PastRunEntry, RunRecord } from '../log/records.js';
import { scan } from '../log/scan.js';
import type { Topics } from '../log/topics.js';
import { recordsOfColumns, type RunColumns } from './run-columns.js';

/** As much of a past run as setting it beside another needs. Nodes are as in `RunColumns`. */
export interface PastForecasts extends Pick<RunRecord, 'run' | 'origin' | 'publishedAt' | 'levels'> {
  readonly periods: readonly string[];
  readonly ids: readonly string[];
  readonly levelOffsets: readonly number[];
  /** Nodes × periods. */
  readonly forecast: Float64Array;
  readonly unadjusted?: Float64Array | undefined;
}

interface Head extends Pick<RunColumns, 'record' | 'levelOffsets'> {
  /** Of each block. */
  readonly periods: readonly Block['periods'][];
}

const isInHead = (block: number, name: string): boolean => block === 0 && (name === 'forecast' || name === UNADJUSTED);

/** Encodes one value at a time, as it is asked for. */
export function* pastRunRecords(topic: string, columns: RunColumns): Generator<Outgoing & { value: Uint8Array }> {
  const { record, ids, levelOffsets, blocks } = columns;
  const chunks = (name: string, meta: object, values: Record<string, Float64Array | readonly string[]>) =>
    toChunks(
      { topic, partition: 0 },
      `${record.run}/${name}`,
      encodeFrames(meta, [{ rows: ids.length, columns: values }]),
    ) as Iterable<Outgoing & { value: Uint8Array }>;
  const head: Head = { record, levelOffsets, periods: blocks.map(({ periods }) => periods) };
  yield* chunks('head', head, { ids, ...Object.fromEntries(blocks[0].fields.filter(([name]) => isInHead(0, name))) });
  yield* chunks('details', {}, { details: ids.map((_, node) => columns.detailsOf(node)) });
  for (const [block, { fields }] of blocks.entries()) {
    for (const [name, values] of fields) if (!isInHead(block, name)) yield* chunks(`${block}/${name}`, {}, { values });
  }
}

/** The entry for a period, or for `previous`, in the newest run's record; undefined if that is the run's own origin. */
export function entryFor(last: RunRecord, origin: string): PastRunEntry | undefined {
  const kept = last.pastRuns ?? [];
  if (origin === 'previous') {
    if (kept.length > 0) return kept.at(-1);
    throw new TreecastError('NOT_FOUND', `No run from an origin before ${last.origin} is kept.`);
  }
  const calendar = createCalendar(last.calendar);
  const label = calendar.label(lastPeriodOfSetting(calendar, 'origin', origin)!);
  const entry = kept.find((each) => each.origin === label);
  if (entry || label === last.origin) return entry;
  const origins = [last, ...kept.toReversed()].map((each) => each.origin);
  const shown = origins.length > 16 ? [...origins.slice(0, 15), `and more back to ${origins.at(-1)}`] : origins;
  throw new TreecastError('NOT_FOUND', `No run from ${label} is kept. The origins are ${shown.join(', ')}.`);
}

/** The last run from `origin`, whole, be that past or current. Undefined before the first run. */
export async function readRunFrom(log: Log, topics: Topics, origin: string): Promise<PublishedRun | undefined> {
  const published = new PublishedRuns(log, topics);
  const last = await published.last();
  if (!last) return undefined;
  const entry = entryFor(last, origin);
  if (entry) return recordsOfColumns(await new PastRuns(log, topics.origins).columns(entry));
  const newest = await published.latest();
  return newest?.origin === last.origin ? newest : readRunFrom(log, topics, origin);
}

/** Reads past runs. Each method throws NOT_FOUND if a newer run has let this one go in the meantime. */
export class PastRuns {
  readonly #log: Log;
  readonly #topic: string;
  readonly #signal: AbortSignal | undefined;

  constructor(log: Log, topic: string, signal?: AbortSignal) {
    this.#log = log;
    this.#topic = topic;
    this.#signal = signal;
  }

  /** Reads only the first of its values. */
  async forecasts(entry: PastRunEntry): Promise<PastForecasts> {
    const [{ meta, frame }] = await this.#values(entry, 1);
    const { run, origin, publishedAt, levels } = meta.record;
    return {
      run,
      origin,
      publishedAt,
      levels,
      periods: meta.periods[0].map(({ ds }) => ds),
      ids: frame.texts('ids'),
      levelOffsets: meta.levelOffsets,
      forecast: frame.numbers('forecast'),
      unadjusted: frame.has(UNADJUSTED) ? frame.numbers(UNADJUSTED) : undefined,
    };
  }

  async columns(entry: PastRunEntry): Promise<RunColumns> {
    const [{ meta, frame: head }, { frame }, ...fields] = await this.#values(entry, Infinity);
    const { record, levelOffsets } = meta;
    const details = frame.texts('details');
    const blocks = meta.periods.map((periods, block) => ({
      periods,
      fields: ['forecast', 'base', ...record.bounds].map(
        (name) => [name, isInHead(block, name) ? head.numbers(name) : fields.shift()!.frame.numbers('values')] as const,
      ),
    }));
    return { record, ids: head.texts('ids'), levelOffsets, blocks, detailsOf: (node) => details[node] };
  }

  async #values({ origin, first, end }: PastRunEntry, most: number): Promise<{ meta: Head; frame: FrameView }[]> {
    const joiner = new ChunkJoiner();
    const values = [];
    const place = { topic: this.#topic, partition: 0 };
    try {
      for await (const records of scan(this.#log, place, first, end, { signal: this.#signal })) {
        for (const bytes of records.flatMap((record) => joiner.add(record) ?? [])) {
          const { meta, frames } = decodeFrames<Head>(bytes, `The run from ${origin} in ${this.#topic}`);
          if (values.push({ meta, frame: frames[0] }) === most) return values;
        }
      }
    } catch (cause) {
      if (!hasCode(cause, 'LOG_GAP')) throw cause;
      throw new TreecastError('NOT_FOUND', `The run from ${origin} is no longer kept.`, { cause });
    }
    return values;
  }
}
