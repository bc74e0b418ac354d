import type { Extent } from '../../shared/stream/log/port.js';
import type { CoordinatorState } from '../../shared/stream/coordinator-state.js';
import type { Progress } from '../../shared/stream/messages.js';
import type { StreamDefinition } from '../../shared/stream/stream.js';

const MAX_PENDING_CLOSES = 16;

type EventTimeState = Pick<CoordinatorState, 'inputs' | 'closes' | 'closed' | 'watermark'>;

/** Decides which periods are closed: by event time, by close records, and by the wall clock. Works on `state` in place. */
export class Watermark {
  readonly #stream: StreamDefinition;
  readonly #state: EventTimeState;
  /** When each partition last brought a value. Not stored: after a restart every partition gets its full time again. */
  readonly #heardAt: number[] = [];

  constructor(stream: StreamDefinition, state: EventTimeState) {
    this.#stream = stream;
    this.#state = state;
  }

  /** `ends` are those of the input partitions now, and so at or past where they were when a close record was written. */
  hear(progress: Progress, ends: readonly number[], now: number): void {
    const { partition, next, base, latestTime, close, reading, caution, problem } = progress;
    const input = this.#inputOf(partition);
    // The ends that a close waits for were those of the old topic.
    if (base !== input.base) this.#state.closes = this.#state.closes.map(({ period }) => ({ period, ends }));
    input.next = next;
    input.base = base;
    input.problem = problem;
    if (reading) input.reading = reading;
    if (caution !== undefined) input.caution = caution || undefined;
    if (latestTime !== undefined) {
      input.latestTime = Math.max(input.latestTime ?? -Infinity, latestTime);
      this.#heardAt[partition] = now;
    }
    if (close !== undefined) this.#declare(close, ends);
  }

  /** Whether ingest has dealt with everything before `ends`. */
  hasPassed(ends: readonly number[]): boolean {
    return ends.every((end, partition) => this.#inputOf(partition).next >= end);
  }

  /** Moves the watermark and closes periods. Returns the partitions without which a later period would be closed. */
  advance(extents: readonly Extent[], now: number): { holders: number[]; isDeclared: boolean } {
    const { calendar, settings } = this.#stream;
    const state = this.#state;
    const ends = extents.map(({ end }) => end);
    // A row dated tomorrow does not end today, unless the stream has been told to take times to come.
    const present = calendar.spec.unit === 'step' || settings.acceptUntil !== undefined ? Infinity : now;
    const times = ends.map((_, partition) => Math.min(this.#inputOf(partition).latestTime ?? -Infinity, present));
    const greatest = Math.max(...times);
    if (settings.closeAfter !== undefined && greatest > -Infinity) {
      this.#declare(calendar.periodOf(now - settings.closeAfter) - 1, ends);
    }

    const active = [...ends.keys()].filter(
      (partition) =>
        state.inputs[partition].next < ends[partition] || now - (this.#heardAt[partition] ??= now) < settings.idle,
    );
    // For steps, a bare number of "seconds" stands for that many steps.
    const grace = calendar.spec.unit === 'step' ? settings.grace / 1000 : settings.grace;
    const closedBy = (time: number): number => (time === -Infinity ? time : calendar.periodOf(time - grace) - 1);
    const least = Math.min(greatest, ...active.map((partition) => times[partition]));
    if (least > -Infinity) state.watermark = Math.max(state.watermark ?? -Infinity, least - grace);

    const declared = Math.max(
      ...state.closes.filter((close) => this.hasPassed(close.ends)).map(({ period }) => period),
    );
    const closed = Math.max(state.closed ?? -Infinity, closedBy(least), declared);
    if (closed > -Infinity) state.closed = closed;
    state.closes = state.closes.filter(({ period }) => period > closed);
    const holders =
      closedBy(greatest) > closed ? active.filter((partition) => closedBy(times[partition]) <= closed) : [];
    return { holders, isDeclared: declared > -Infinity };
  }

  /** Forgets whatever closed the periods after `last`, or would. Later rows and close records close them as usual. */
  reopenAfter(last: number): void {
    const state = this.#state;
    const end = last === -Infinity ? last : this.#stream.calendar.startOf(last + 1);
    const atMost = (value: number | undefined, limit: number): number | undefined =>
      value === undefined || limit === -Infinity ? undefined : Math.min(value, limit);
    state.closed = atMost(state.closed, last);
    state.watermark = atMost(state.watermark, end);
    for (const input of state.inputs) input.latestTime = atMost(input.latestTime, end);
    state.closes =
      last === -Infinity ? [] : state.closes.map(({ period, ends }) => ({ period: Math.min(period, last), ends }));
  }

  #declare(period: number, ends: readonly number[]): void {
    const { closes, closed = -Infinity } = this.#state;
    if (period <= closed || closes.some((close) => close.period >= period)) return;
    // The state must stay small under any backlog. A close that is dropped takes effect with the one after it.
    this.#state.closes = [...closes.slice(0, MAX_PENDING_CLOSES - 1), { period, ends }];
  }

  #inputOf(partition: number): CoordinatorState['inputs'][number] {
    const { inputs } = this.#state;
    while (inputs.length <= partition) inputs.push({ next: 0 });
    return inputs[partition];
  }
}
