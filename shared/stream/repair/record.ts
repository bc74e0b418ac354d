/** The record of a stream's repairs, in its registry. */
import type { Log } from '../log/port.js';
import type { Topics } from '../log/topics.js';
import type { RepairOrder } from '../messages.js';
import { readRegistry } from '../registry-entries.js';

/** Values by key column. It stands for every leaf that has them all or, in a tree, that lies at or below the node. */
export type Selection = Readonly<Record<string, string>>;

/** Records of the observations, from offset `first` up to `end`; with `recordPrefix`, only those whose keys begin so. */
export interface InputRange {
  readonly partition: number;
  readonly first: number;
  readonly end: number;
  readonly recordPrefix?: string | undefined;
}

export type RepairAction =
  | {
      readonly kind: 'erase';
      readonly where: Selection;
      readonly from?: number | undefined;
      readonly to?: number | undefined;
    }
  | { readonly kind: 'rename'; readonly where: Selection; readonly set: Selection }
  | { readonly kind: 'retract'; readonly range: InputRange; readonly sending?: string | undefined }
  | { readonly kind: 'reopen' };

export interface RepairRecord extends RepairOrder {
  readonly action: RepairAction;
  readonly at: string;
  readonly by: string | undefined;
  readonly reason: string | undefined;
  /** What was asked for and what came of it, for people. */
  readonly summary: string;
}

export const REPAIR = 'repair/';

/** Oldest first. */
export const readRepairs = (log: Log, topics: Topics): Promise<RepairRecord[]> =>
  readRegistry<RepairRecord>(log, topics, REPAIR);
