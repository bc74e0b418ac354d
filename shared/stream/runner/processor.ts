import type { LogRecord, Transaction } from '../log/port.js';
import type { Logger } from '../telemetry/logger.js';
import type { Backlog } from './backlog.js';

export type Role = 'ingest' | 'worker' | 'coordinator';

/** A service: what it reads, and how to make the processor for one partition of that. */
export interface Service<State = unknown> {
  readonly role: Role;
  readonly input: string;
  /** Memory for input records that its processor will want again. Beyond it they are read from the log once more. */
  readonly backlogBytes: number;
  statePartition(partition: number): number;
  /** Throws MISMATCH if the stored state cannot follow the settings. */
  create(context: ProcessorContext, stored: Stored<State>): Processor<State>;
}

export interface ProcessorContext {
  readonly partition: number;
  readonly backlog: Backlog;
  readonly logger: Logger;
  /** Fires when the task is to stop. Long work should then give up: nothing is lost, as nothing was committed. */
  readonly signal: AbortSignal;
}

/** All are undefined on the first start. */
export interface Stored<State> {
  readonly state: State | undefined;
  readonly snapshot: Uint8Array | undefined;
  /** Set if the input's offsets have begun again, as on a topic made anew: the old position, and the new. */
  readonly rewound?: { readonly from: number; readonly to: number } | undefined;
}

/** What a step writes, in one transaction with the processor's state and position. */
export interface Effects extends Pick<Transaction, 'records' | 'seal'> {
  /** For logs and metrics, which should tell only of what really happened. */
  readonly committed?: () => void;
}

/**
 * Records in, records and state out. A processor knows nothing of transactions, failures or other processes: after any
 * error it is thrown away, and a new one is made from what was committed.
 */
export interface Processor<State = unknown> {
  /** Called with no records too, as time passes. `position` is the offset after them and any markers that follow. */
  process(records: readonly LogRecord[], position: number): Promise<Effects | undefined> | Effects | undefined;
  /** Set if the last call left records unfinished: the offset of the first. The next call brings those again. */
  readonly stoppedAt?: number | undefined;
  /** Small plain JSON, stored with every commit. */
  readonly state?: State;
  /** The first input offset that it may still ask the backlog for. */
  readonly needsFrom?: number | undefined;
  /** How long to wait for input before the next call. */
  readonly patienceMs?: number;
  /** Why it cannot do its job just now, for the readiness check. */
  readonly problem?: string | undefined;
  /** For state too large to store with every commit. */
  readonly snapshots?: Snapshots;
  /** Withdraws its metrics. */
  close?(): void;
}

export interface Snapshots {
  /** Whether replaying the input since the last snapshot would now cost more than a new one. */
  isDue(): boolean;
  take(): Uint8Array;
  /** Brings the state past records whose effects are already committed. */
  replay(records: readonly LogRecord[]): Promise<void>;
}
