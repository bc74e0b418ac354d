import type { PastForecasts } from '../../shared/stream/past/past-runs.js';
import { findNode, type NodeIndex } from './node-index.js';

/** A period that has closed, and the last run that forecast it. */
export interface ClosedPeriod {
  readonly ds: string;
  /** How many periods it lies before the origin. */
  readonly age: number;
  readonly run: PastForecasts;
  readonly step: number;
}

interface Present extends NodeIndex {
  readonly levels: readonly string[];
  /** The `ds` of the periods ahead, and of those with actuals, which end with the origin. */
  readonly ahead: readonly string[];
  readonly behind: readonly string[];
}

/** The last runs of earlier origins, lined up with the nodes and periods of the run being served. */
export class Past {
  /** Oldest first, like `closed`. */
  readonly runs: readonly PastForecasts[];
  readonly closed: readonly ClosedPeriod[];
  /** The periods that the previous origin forecast too: each one's step then, and now. */
  readonly shared: readonly (readonly [before: number, after: number])[];
  /** For each list of ids, where each present node is in it, or -1. */
  readonly #rows = new Map<readonly string[], Int32Array>();

  constructor(runs: readonly PastForecasts[], present: Present) {
    this.runs = runs;
    for (const run of runs) if (!this.#rows.has(run.ids)) this.#rows.set(run.ids, rowsIn(run, present));
    const lastWord = new Map(runs.flatMap((run) => run.periods.map((ds, step) => [ds, { run, step }] as const)));
    this.closed = present.behind.flatMap((ds, at) =>
      lastWord.has(ds) ? { ds, age: present.behind.length - 1 - at, ...lastWord.get(ds)! } : [],
    );
    const earlier = this.previous?.periods ?? [];
    this.shared = present.ahead.flatMap((ds, step) =>
      earlier.includes(ds) ? [[earlier.indexOf(ds), step] as const] : [],
    );
  }

  get previous(): PastForecasts | undefined {
    return this.runs.at(-1);
  }

  /** Where a present node's forecasts begin in the arrays of `run`; negative if that did not have it. */
  startIn(run: PastForecasts, node: number): number {
    return this.#rows.get(run.ids)![node] * run.periods.length;
  }
}

function rowsIn(past: PastForecasts, { ids, levels, levelOffsets }: Present): Int32Array {
  const rows = new Int32Array(ids.length);
  for (const [level, name] of levels.entries()) {
    const there = past.levels.indexOf(name);
    for (let node = levelOffsets[level], row = -1; node < levelOffsets[level + 1]; node++) {
      // Both are sorted, so the next row is nearly always the one.
      const isNext = row >= 0 && row + 1 < past.levelOffsets[there + 1] && past.ids[row + 1] === ids[node];
      rows[node] = row = isNext ? row + 1 : findNode(past, there, ids[node]);
    }
  }
  return rows;
}
