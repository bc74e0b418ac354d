import type { Calendar } from '../core/calendar/calendar.js';
import type { OriginAge, RunFigures } from './telemetry/stream-gauges.js';
import type { Fingerprint } from './fingerprint.js';
import type { FreshStart } from './manifest.js';
import type { RunReason } from './log/records.js';
import type { Bounds } from './messages.js';
import type { RejectedRows } from './rejections.js';

/** What ingest has reported of one partition of the observations. */
export interface InputState {
  next: number;
  /** As in `Progress`. */
  base?: number | undefined;
  /** Its greatest event time. */
  latestTime?: number | undefined;
  reading?: Fingerprint | undefined;
  /** A doubt about its latest times. */
  caution?: string | undefined;
  /** Why its ingest cannot read on. */
  problem?: string | undefined;
}

/** A run whose barrier is out. */
export interface OpenRun {
  readonly barrier: number;
  readonly run: number;
  readonly origin: number;
  readonly cut: readonly number[];
  readonly openedAt: number;
  readonly reasons?: readonly RunReason[] | undefined;
  /** The offset in `reports` from which its reports may come. */
  readonly reportsFrom: number;
  /** The shards that have yet to report. */
  awaited: number[];
  refusals: { readonly shard: number; readonly message: string }[];
}

/** Differs whenever the adjustments do: an offset in their topic, and a fingerprint of those in the settings. */
export interface AdjustmentMark {
  readonly offset: number;
  readonly setting: string;
}

/** What stands between now and the next run. */
export interface Waiting {
  /**
   * `data`: nothing will happen until more is sent or the clock closes a period. `ingest`: it has records to work off.
   * `partition`: one holds the watermark back. `pause`: runs are being spaced out. `shards`: a run is open.
   */
  readonly for: 'data' | 'ingest' | 'partition' | 'pause' | 'shards';
  /** For people. */
  readonly detail: string;
}

/** All that the coordinator stores, with each of its commits. `treecast status` reads it too. */
export interface CoordinatorState extends Partial<FreshStart> {
  /** The settings of the last barrier that opened a run. */
  settings?: Fingerprint;
  inputs: InputState[];
  /** Periods declared complete. Each counts once ingest has passed the ends that the partitions then had. */
  closes: { readonly period: number; readonly ends: readonly number[] }[];
  /** The last period that is closed. Only a repair takes it back. */
  closed?: number | undefined;
  watermark?: number | undefined;
  /** The partitions without which a later period would be closed. */
  holders?: readonly number[];
  /** The first period of any row so far. */
  firstPeriod?: number | undefined;

  barriers: number;
  bounds: Bounds;
  /** Those of the last barrier. Until `bounds` has gone out too, a repair can save the history that it would drop. */
  sentBounds?: Bounds;
  /** The last repair whose barrier is out. */
  repairs?: number;
  /** The size of the rows that no barrier covers yet. */
  uncoveredBytes: number;
  /** Whether rows have come that are too old to change a forecast. A barrier has the workers reject them. */
  hasStaleRows: boolean;
  /** The origin of the last run that was opened, and whether rows that it should have seen have come since. */
  origin?: number | undefined;
  hasLateRows: boolean;
  /** What has happened since, other than periods closing. */
  reasons?: readonly RunReason[] | undefined;
  /** Those of the last run. */
  adjustments?: AdjustmentMark | undefined;
  open?: OpenRun | undefined;
  last?: RunFigures & {
    readonly run: number;
    readonly origin: number;
    readonly revision: number;
    readonly publishedAt: number;
  };
  /** By output topic, how many partitions its keys are spread over. Partitions that are added later stay empty. */
  spreads?: Record<string, number>;
  /** Why the last run that was opened could not be published. */
  failure?: string | undefined;
  /** How an ingest process reads rows otherwise than the coordinator's settings say. No run opens meanwhile. */
  disagreement?: string | undefined;
  /** All the rows that have been refused, with the time and one reason of the latest. */
  rejected?: RejectedRows & { readonly at: number };
  /** All the rows that `where` and `each` have left out. */
  filtered?: number;

  waiting: Waiting;
  /** For readers that have no calendar: `closed`, `watermark` and each partition's latest period as text. */
  labels?: {
    readonly closed?: string | undefined;
    readonly watermark?: string | undefined;
    readonly latest?: readonly (string | null)[];
  };
  originAge?: OriginAge | undefined;
}

export const firstState = (): CoordinatorState => ({
  inputs: [],
  closes: [],
  barriers: 0,
  bounds: {},
  uncoveredBytes: 0,
  hasStaleRows: false,
  hasLateRows: false,
  waiting: { for: 'ingest', detail: 'the coordinator to start' },
});

export const sentBoundsOf = ({ sentBounds, bounds }: CoordinatorState): Bounds => sentBounds ?? bounds;

/** The period of the latest value on any partition. */
export function latestStepOf(state: CoordinatorState | undefined, calendar: Calendar): number | undefined {
  const times = state?.inputs.flatMap(({ latestTime }) => latestTime ?? []) ?? [];
  return times.length > 0 ? calendar.periodOf(Math.max(...times)) : undefined;
}

/** Where to look when the input has records, and no row has been accepted. */
export function whyNoneAccepted({ filtered, rejected }: CoordinatorState): string {
  if (!filtered || rejected) return 'see treecast tail rejected --from earliest';
  return 'every row was filtered out, so check where and each with treecast inspect';
}
