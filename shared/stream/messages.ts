/** The small records that the services send each other, on `shards` and `reports`. */
import type { Fingerprint } from './fingerprint.js';
import type { LogRecord } from './log/port.js';
import { decodeRecord } from './log/records.js';
import type { Topics } from './log/topics.js';
import type { RejectedRows } from './rejections.js';

/** What the coordinator needs to know of some rows. */
export interface RowsSeen {
  /** The greatest event time among the rows that have a value. */
  readonly latestTime?: number;
  /** The first and last period of any row, and the first for which a row gives a regressor. */
  readonly firstPeriod?: number;
  readonly lastPeriod?: number;
  readonly firstRegressorPeriod?: number;
  /** The last period that a close record declared complete. */
  readonly close?: number;
  /** Set if rows from before may have been replaced or deleted. Only the workers know their periods. */
  readonly mayRevise?: boolean;
}

/** Ingest to coordinator, in the transaction that carries the rows it describes. */
export interface Progress extends RowsSeen {
  readonly partition: number;
  /** Every record before this offset has been dealt with. */
  readonly next: number;
  /** Cuts must only grow. Once the topic's offsets have begun again, this is added to them in cuts and in rows' names. */
  readonly base?: number | undefined;
  /** The size of the rows that went to the shards. */
  readonly bytes: number;
  readonly rejected?: RejectedRows | undefined;
  /** How many rows `where` and `each` left out. */
  readonly filtered?: number | undefined;
  /** Why ingest cannot read on. */
  readonly problem?: string | undefined;
  /** A doubt about the latest times, or '' once there is none. Absent if nothing has changed. */
  readonly caution?: string | undefined;
  /** How this ingest reads rows: in its first report after a start that changed it. */
  readonly reading?: Fingerprint | undefined;
}

/** What workers may hold. It travels in barriers, so that a replay refuses just the rows that were refused at first. */
export interface Bounds {
  /** Rows before this period are too old. */
  readonly floor?: number;
  /** Ids of rows before this period are forgotten. */
  readonly idFloor?: number;
}

/** Coordinator to every shard: take in the rows up to a cut, and then, if `run` is given, forecast. */
export interface Barrier {
  /** Counts barriers, and so tells a run that was opened again from its first attempt. */
  readonly barrier: number;
  /** For each input partition, the `next` of the last progress covered. */
  readonly cut: readonly number[];
  readonly maxSeries: number;
  /** Those of the last run that every shard took part in. */
  readonly bounds: Bounds;
  readonly run?: {
    readonly run: number;
    readonly origin: number;
    readonly settings: Fingerprint;
    /** No shard has a row before this period, so a node that began then has no older ancestor to borrow from. */
    readonly firstPeriod?: number | undefined;
  };
  /** The repair whose patches follow the rows. Its `cut` may lie behind an earlier barrier's, which then holds. */
  readonly repair?: number;
}

/** Client to coordinator, in the transaction that carries a repair's patches to the shards. */
export interface RepairOrder {
  /** Counts from 1. */
  readonly repair: number;
  /** The input that it was worked out from. Later rows are taken in after it. */
  readonly cut: readonly number[];
  /** No period after this one stays closed; with null, none does. */
  readonly closed?: number | null | undefined;
}

/** Worker to coordinator: I have started on this shard, or (with `refusal`) I will not answer this barrier. */
export interface WorkerNotice {
  readonly shard: number;
  readonly barrier?: number;
  readonly refusal?: string;
}

export const KEYS = {
  progress: 'progress',
  barrier: 'barrier',
  notice: 'notice',
  rejected: 'rejected',
  repair: 'repair',
};

export function barriersIn(records: readonly LogRecord[], { shards }: Topics): [barrier: Barrier, offset: number][] {
  return records
    .filter(({ key }) => key === KEYS.barrier)
    .map((record) => [decodeRecord(record, shards), record.offset]);
}

/** Large values are chunked under names of the form `<kind>/<number>/<number>`. */
export const valueName = (kind: 'rows' | 'report' | 'patch', first: number, second: number): string =>
  `${kind}/${first}/${second}`;

/** For `rows`: the input partition and its `next`. For `report`: the barrier and the shard. For `patch`: the repair and an index. */
export function numbersOf(name: string): [number, number] {
  const [, first, second] = name.split('/');
  return [Number(first), Number(second)];
}
