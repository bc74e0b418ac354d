/** The records that Treecast publishes. docs/records.md describes them for other programs. */
import type { BoundName } from '../../core/bound-names.js';
import type { CalendarSpec } from '../../core/calendar/calendar.js';
import { checkVersion, VERSION } from '../../core/format-version.js';
import type { Diagnostics } from '../../core/reconcile/types.js';
import { textOf } from '../../table/text/text-of.js';
import type { LogRecord } from './port.js';

/** The key of every record in `runs`. */
export const RUN_KEY = 'run';

/** The key of a node's records in `forecasts` and `actuals`. */
export const recordKey = (level: string, id: string): string => JSON.stringify([level, id]);

export interface NodeRecord {
  readonly version: number;
  readonly run: number;
  readonly origin: string;
  readonly level: string;
  readonly unique_id: string;
}

export interface ForecastPoint {
  readonly ds: string;
  readonly forecast: number;
  readonly base: number;
  /** `lo-80`, `hi-80` and the like. */
  readonly [bound: BoundName]: number;
  readonly [field: string]: number | string | null;
}

export interface ForecastRecord extends NodeRecord {
  /** The keys that the node's level has. */
  readonly keys: Readonly<Record<string, string>>;
  readonly model: string;
  /** Why `model` is not the one that was asked for. */
  readonly fallback?: string;
  /** The `level` and `unique_id` of the nodes right above: one in a tree, more where levels cross. */
  readonly parents: readonly (readonly [level: string, id: string])[];
  /** The `ds` of the periods in which a pin fixes its forecast. */
  readonly pinned?: readonly string[];
  readonly points: readonly ForecastPoint[];
  /** Under the `temporal` setting: the coarser windows, each with a `frequency`. */
  readonly temporal?: readonly ForecastPoint[];
  /** What was set aside, borrowed or doubted for this node, if anything. */
  readonly findings?: readonly { readonly ds: string; readonly kind: string; readonly text: string }[];
  /** Under the `publishComponents` setting: the parts of the node's model, with a number for each point. */
  readonly components?: Readonly<Record<string, readonly number[]>>;
}

export interface ActualsRecord extends NodeRecord {
  /** The `ds` of the first value. The values are consecutive periods up to the origin, with gaps filled. */
  readonly start: string;
  readonly values: readonly number[];
}

/** A run's records in one partition are those from offset `first` up to, not including, `end`. */
export interface OffsetRange {
  readonly partition: number;
  readonly first: number;
  readonly end: number;
}

/** Running figures, in percent, in which recent periods weigh more. Null where one is undefined. */
export interface LevelAccuracy {
  readonly level: string;
  /** Absolute errors over absolute actuals. */
  readonly wape: number | null;
  /** What the widest published interval claims to cover, and what it has covered. */
  readonly interval: number | null;
  readonly coverage: number | null;
  /** The weighted sums behind them. */
  readonly totals: Readonly<Record<'points' | 'actual' | 'error' | 'covered', number>>;
}

/** `backtest` and `file` are those of `treecast serve`. */
export type RunReason =
  'first run' | 'new period' | 'late data' | 'adjustment' | 'settings' | 'retry' | 'repair' | 'backtest' | 'file';

/** The last run from an earlier origin. It takes `bytes` in `origins`, from offset `first` up to `end`. */
export interface PastRunEntry extends Pick<RunRecord, 'origin' | 'run' | 'publishedAt' | 'nodes'> {
  readonly first: number;
  readonly end: number;
  readonly bytes: number;
}

export interface RunRecord {
  readonly version: number;
  /** Counts from 1. */
  readonly run: number;
  readonly origin: string;
  /** 0 for the first run from this origin. */
  readonly revision: number;
  /** Why it was made. This and the other optional fields are absent from runs of the first release. */
  readonly reasons?: readonly RunReason[];
  readonly publishedAt: string;
  readonly frequency: string;
  readonly calendar: CalendarSpec;
  readonly horizon: number;
  readonly keys: readonly string[];
  readonly levels: readonly string[];
  /** The names that each point has beside `ds`, `forecast` and `base`. */
  readonly bounds: readonly string[];
  readonly nodes: number;
  /** Nodes of the run before that this one no longer has. Each got a tombstone. */
  readonly removed: number;
  /** Nodes whose model was estimated afresh. */
  readonly estimated: number;
  readonly method: string;
  readonly diagnostics: Diagnostics;
  /** The nodes' findings by kind. Absent in a run of an earlier release. */
  readonly findings?: Readonly<Record<string, number>>;
  /** Nodes by the reason for their fallback. */
  readonly fallbacks: Readonly<Record<string, number>>;
  readonly filled: { readonly missing: number; readonly unknown: number };
  /** How the earlier runs have fared, by level. Empty until a period that was forecast has closed. */
  readonly accuracy: readonly LevelAccuracy[];
  /** Records written to `alerts` with this run. */
  readonly alerts: number;
  /** Periods that closed since the run before and lay beyond its horizon, so that they have no score and no alert. */
  readonly unscored?: number;
  /** For each partition of `observations`, the offset before which the run covers every record. */
  readonly inputOffsets: readonly number[];
  readonly forecastOffsets: readonly OffsetRange[];
  readonly actualOffsets: readonly OffsetRange[];
  /** How many adjustments changed it, and the offset in `adjustments` before which it follows every record. */
  readonly adjustments?: number;
  readonly adjustmentOffset?: number;
  /** Those that are kept, oldest first. */
  readonly pastRuns?: readonly PastRunEntry[];
  readonly timings: Readonly<Record<'shardsMs' | 'assembleMs' | 'reconcileMs' | 'publishMs', number>>;
}

export interface AlertedNode {
  readonly level: string;
  readonly unique_id: string;
  readonly actual: number;
  readonly forecast: number;
  /** Actual minus forecast, in standard deviations. */
  readonly deviations: number;
}

/** One alert stands for a group of nodes that lie above one another, and is named after the highest. */
export interface AlertRecord extends AlertedNode {
  readonly version: number;
  /** The run that brought the actual. */
  readonly run: number;
  readonly ds: string;
  /** The size of the group, and the worst of its other nodes. */
  readonly nodes: number;
  readonly related: readonly AlertedNode[];
  /** How many lesser groups of this period got no alert. */
  readonly omitted?: number;
}

export interface RejectedRecord {
  readonly version: number;
  readonly reason: string;
  readonly source: { readonly topic: string; readonly partition: number; readonly offset: number };
  /** Where in an array or an Arrow batch the first such row is, from 0. Absent if the whole record was refused. */
  readonly row?: number;
  /** How many rows of the source record this stands for. */
  readonly rows: number;
  /** The refused record or rows, as text; `originalBase64` instead if the bytes are not UTF-8. */
  readonly original?: string;
  readonly originalBase64?: string;
  /** Set if the original was cut to fit a record. */
  readonly truncated?: true;
}

export const encodeRecord = (record: object): string => JSON.stringify({ version: VERSION, ...record });

/** Reads one of our own JSON records. */
export function decodeRecord<Decoded>(record: LogRecord, topic: string): Decoded {
  const place = `The record at offset ${record.offset} of ${topic}`;
  let decoded: unknown;
  try {
    decoded = JSON.parse(textOf(record.value ?? new Uint8Array()));
  } catch {
    // Reported below, like any other record without a version.
  }
  checkVersion((decoded as { version?: unknown } | null | undefined)?.version, place);
  return decoded as Decoded;
}
