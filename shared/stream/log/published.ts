import { TreecastError } from '../../core/errors.js';
import type { Log } from './port.js';
import {
  decodeRecord,
  RUN_KEY,
  type ActualsRecord,
  type ForecastRecord,
  type OffsetRange,
  type RunRecord,
} from './records.js';
import { findLast, scan } from './scan.js';
import { partitionCount, type Topics } from './topics.js';

/** A whole run: every node's forecast, ordered by level and then by id. */
export interface PublishedRun extends RunRecord {
  readonly forecasts: readonly ForecastRecord[];
}

/** Reads what the coordinator has published. It needs no settings but the topics' names, and writes nothing. */
export class PublishedRuns {
  readonly #log: Log;
  readonly #topics: Topics;
  readonly #signal: AbortSignal | undefined;

  constructor(log: Log, topics: Topics, signal?: AbortSignal) {
    this.#log = log;
    this.#topics = topics;
    this.#signal = signal;
  }

  /** The newest run's record, if there has been a run. */
  async last({ impatient = true } = {}): Promise<RunRecord | undefined> {
    const topic = this.#topics.runs;
    if ((await partitionCount(this.#log, topic)) === undefined) return undefined;
    const record = await findLast(this.#log, { topic, partition: 0 }, RUN_KEY, { impatient, signal: this.#signal });
    return record && decodeRecord<RunRecord>(record, topic);
  }

  /** Visits the run's forecasts in no order. Returns false if compaction has removed some since a later run. */
  async visitForecasts(run: RunRecord, visit: (record: ForecastRecord) => void): Promise<boolean> {
    return (await this.#visit(this.#topics.forecasts, run.forecastOffsets, visit)) === run.nodes;
  }

  /** Likewise for the actuals, if the run has any. */
  async visitActuals(run: RunRecord, visit: (record: ActualsRecord) => void): Promise<boolean> {
    const count = await this.#visit(this.#topics.actuals, run.actualOffsets, visit);
    return count === run.nodes || count === 0;
  }

  /** The run with all its forecasts, or undefined if it is no longer whole. */
  async read(run: RunRecord): Promise<PublishedRun | undefined> {
    const forecasts: ForecastRecord[] = [];
    if (!(await this.visitForecasts(run, (record) => forecasts.push(record)))) return undefined;
    const rank = new Map(run.levels.map((level, at) => [level, at]));
    forecasts.sort((a, b) => rank.get(a.level)! - rank.get(b.level)! || (a.unique_id < b.unique_id ? -1 : 1));
    return { ...run, forecasts };
  }

  /** The newest run, whole; undefined before the first. */
  async latest(): Promise<PublishedRun | undefined> {
    for (let tried = 0, last = await this.last(); last; tried = last.run, last = await this.last()) {
      if (last.run === tried) {
        throw new TreecastError(
          'LOG_GAP',
          `Records of run ${tried} are missing from ${this.#topics.forecasts}. The next run will replace it.`,
        );
      }
      const whole = await this.read(last);
      if (whole) return whole;
    }
    return undefined;
  }

  /** A commit reaches partitions one by one, so each range is read to its end, however long that takes to show. */
  async #visit<Decoded>(
    topic: string,
    ranges: readonly OffsetRange[],
    visit: (record: Decoded) => void,
  ): Promise<number> {
    let count = 0;
    for (const { partition, first, end } of ranges) {
      const from = Math.max(first, (await this.#log.extent(topic, partition)).start);
      for await (const records of scan(this.#log, { topic, partition }, from, end, { signal: this.#signal })) {
        for (const record of records) {
          if (record.value === null) continue;
          visit(decodeRecord(record, topic));
          count++;
        }
      }
    }
    return count;
  }
}
