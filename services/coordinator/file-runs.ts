/** Publishes a file's forecasts as a stream's coordinator would, so that the gateway can serve them. */
import { isDeepStrictEqual } from 'node:util';
import { hasCode } from '../../shared/core/errors.js';
import type { Run } from '../../shared/engine/run.js';
import type { AdjustmentMark } from '../../shared/stream/coordinator-state.js';
import type { Fingerprint } from '../../shared/stream/fingerprint.js';
import type { Writer } from '../../shared/stream/log/port.js';
import { PublishedRuns } from '../../shared/stream/log/published.js';
import { decodeRecord, encodeRecord, type RunReason } from '../../shared/stream/log/records.js';
import { findLast } from '../../shared/stream/log/scan.js';
import { ensureTopics } from '../../shared/stream/log/topics.js';
import type { Stream } from '../../shared/stream/stream.js';
import { Publisher } from './publisher.js';
import { NO_TIMINGS } from './run-maker.js';

/** The key, in `state`, of the settings that the last run was made by. */
const SETTINGS_KEY = 'file';

/** Forecasts the file as if it ended with `origin`. */
export type ForecastFrom = (origin: number) => Promise<Run>;

export class FileRuns {
  readonly #stream: Stream;
  readonly #writer: Writer;
  readonly #publisher: Publisher;
  #last: { readonly run: number; readonly origin: number; readonly revision: number } | undefined;
  #adjustments: AdjustmentMark | undefined;

  private constructor(stream: Stream, writer: Writer, signal: AbortSignal) {
    this.#stream = stream;
    this.#writer = writer;
    this.#publisher = new Publisher(stream, { logger: stream.logger, signal }, {});
  }

  /** Fences any other process that serves the same file. */
  static async open(stream: Stream, signal: AbortSignal): Promise<FileRuns> {
    const { log, settings } = stream;
    await ensureTopics(log, settings);
    return new FileRuns(stream, await log.writer(`${settings.name}.file`), signal);
  }

  /**
   * Publishes a backtest from the origins `first` and on, and then `current`. Past runs that were made by the same
   * settings stay as they were published, with their adjustments, and only the origins since are added.
   */
  async fill(first: number, current: Run, forecastFrom: ForecastFrom): Promise<void> {
    const { log, topics, calendar, fingerprint } = this.#stream;
    const last = await new PublishedRuns(log, topics).last();
    this.#last = last && { ...last, origin: calendar.periodOf(calendar.parse(last.origin)) };
    const stored = await findLast(log, { topic: topics.state, partition: 0 }, SETTINGS_KEY);
    const settings = stored && decodeRecord<{ settings: Fingerprint }>(stored, topics.state).settings;
    const goesOn = this.#last && this.#last.origin <= current.origin && isDeepStrictEqual(settings, fingerprint);
    // A backtest that starts afresh must not see adjustments, which were made with hindsight.
    if (goesOn) await this.#publisher.refresh(last?.adjustmentOffset);
    else await this.#publisher.forgetPast();

    for (let origin = goesOn ? Math.max(first, this.#last!.origin + 1) : first; origin < current.origin; origin++) {
      // Settings that suit the whole file, such as a pin, may not suit an earlier part of it.
      const run = await forecastFrom(origin).catch((error: unknown) => {
        if (!hasCode(error, 'BAD_INPUT', 'BAD_SETTING')) throw error;
        this.#stream.logger.warn(`There is no backtest from ${calendar.label(origin)}: ${error.message}`);
      });
      if (run) await this.#publish(run, 'backtest');
    }
    this.#adjustments = await this.#publisher.refresh(last?.adjustmentOffset);
    await this.#publish(current, 'file');
  }

  /** Publishes `current` again if an adjustment has been made or withdrawn. */
  async follow(current: Run): Promise<void> {
    const adjustments = await this.#publisher.refresh(undefined);
    if (isDeepStrictEqual(adjustments, this.#adjustments)) return;
    this.#adjustments = adjustments;
    await this.#publish(current, 'adjustment');
  }

  async #publish(run: Run, reason: RunReason): Promise<void> {
    const { topics, fingerprint } = this.#stream;
    const last = this.#last;
    const heading = { run: (last?.run ?? 0) + 1, revision: last?.origin === run.origin ? last.revision + 1 : 0 };
    const made = { run, cut: [], silent: [], timings: NO_TIMINGS };
    const { effects } = await this.#publisher.publish(made, { ...heading, reasons: [reason] });
    const note = {
      topic: topics.state,
      partition: 0,
      key: SETTINGS_KEY,
      value: encodeRecord({ settings: fingerprint }),
    };
    await this.#writer.commit({ records: effects.records, seal: (written) => [...effects.seal!(written), note] });
    effects.committed?.();
    this.#last = { ...heading, origin: run.origin };
  }
}
