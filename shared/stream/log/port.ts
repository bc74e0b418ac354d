/**
 * The log as the services see it: partitioned topics, atomic writes with fencing, and assignment of partitions to
 * processes. Kafka and the embedded log both implement it, and one contract suite tests them.
 *
 * Failures are TreecastErrors: UNAVAILABLE (try again), FENCED, LOG_GAP, LIMIT, DENIED, STORAGE, DAMAGED, NOT_FOUND (no such
 * topic). Calls fail within a bounded time; waiting out an outage is the caller's job.
 */
export interface Log {
  /** Where this log is, for messages: broker addresses or a folder. Never holds a secret. */
  readonly location: string;
  /**
   * Creates the topics that are missing and leaves the others as they are. Returns warnings about existing topics;
   * throws MISMATCH for one that would lose data, or whose partition count differs and is not an input's.
   */
  ensureTopics(topics: readonly TopicSpec[]): Promise<string[]>;
  /** How many `topic` has, even if some are out of reach. */
  partitions(topic: string): Promise<number>;
  /** One extent for each partition of `topic`. All must be in reach. */
  extents(topic: string): Promise<Extent[]>;
  extent(topic: string, partition: number): Promise<Extent>;
  /**
   * Starts reading committed records at `from`. Readers are independent, and one that waits delays no other. `lineage`
   * is that of an earlier reader, when it had got to `from`.
   */
  reader(topic: string, partition: number, from: number, lineage?: Lineage): Reader;
  /**
   * Becomes the one writer with this id. Once this resolves, every earlier writer of the id is fenced, and whatever it
   * had begun is committed or aborted for good.
   */
  writer(id: string): Promise<Writer>;
  /** Joins the processes that share out the partitions of `topic`. */
  join(group: string, topic: string, listener: GroupListener): Promise<Membership>;
  /**
   * Declares the records before `offset` no longer needed. What follows depends on the topic's `cleanup`, which this
   * object must have been told by `ensureTopics`.
   */
  release(topic: string, partition: number, offset: number): Promise<void>;
  /** Also closes the readers, writers and memberships that are still open. */
  close(): Promise<void>;
}

export interface LogOptions {
  /** With false, a missing embedded log is NOT_FOUND instead of being made. For commands that only read. */
  readonly create?: boolean;
  /** Hears of Kafka's passing troubles, such as a request that was retried. A pino logger fits. */
  readonly logger?: Record<'debug' | 'warn', (fields: object, message: string) => void>;
}

/** The most that one record's key and value may hold together: under Kafka's default limit, with room for framing. */
export const MAX_RECORD_BYTES = 1_000_000;

export interface TopicSpec {
  readonly name: string;
  readonly partitions: number;
  /**
   * - `compact`: the newest record of each key stays; others, and tombstones, go once they are `retentionMs` old.
   * - `release`: records stay until they are released, however old.
   * - `age`: records go once they are `retentionMs` old.
   * - `input`: the user's topic. Kafka applies the broker's retention and Treecast never deletes from it; the embedded
   *   log drops records that are both released and `retentionMs` old.
   */
  readonly cleanup: 'compact' | 'release' | 'age' | 'input';
  readonly retentionMs: number;
}

export interface Extent {
  /** The first offset that can still be read. */
  readonly start: number;
  /** The offset after the last one written, open transactions included. A reader reaches it once they end. */
  readonly end: number;
}

export interface LogRecord {
  readonly offset: number;
  /** As UTF-8 text, which loses some bytes of a key that is not text. */
  readonly key: string | null;
  readonly keyBytes?: Uint8Array | null | undefined;
  /** When it was produced or stored, in epoch milliseconds. */
  readonly timestamp?: number | undefined;
  /** The value of its last header of that name. Only Kafka has headers. */
  header?(name: string): Uint8Array | null | undefined;
  /** Null is a tombstone. The bytes stay valid after the next poll, and may start at any alignment. */
  readonly value: Uint8Array | null;
  /** Only in an `input` topic: it stands for a whole batch of records, which cannot be decoded for this reason. */
  readonly problem?: string | undefined;
}

/** Which log an offset belongs to. A topic that is made again, or loses its last records, gives out its offsets anew. */
export interface Lineage {
  readonly clusterId: string;
  readonly topicId: string;
  /** That of the leader which stored the record before the offset. */
  readonly epoch?: number | undefined;
}

export interface Reader {
  /** The next offset to read. It also moves past transaction markers, aborted records and compacted gaps. */
  readonly position: number;
  /** That of `position`, once a poll has been made, on a log that can tell. */
  readonly lineage?: Lineage | undefined;
  /**
   * The next committed records in order, a few megabytes at most. Waits up to `waitMs` if the position cannot move.
   * Nothing is read ahead without bound. Throws LOG_GAP if the position lies outside the partition's extent, or
   * belongs to records that others have replaced.
   */
  poll(waitMs: number): Promise<LogRecord[]>;
  close(): Promise<void>;
}

export interface Outgoing {
  readonly topic: string;
  readonly partition: number;
  /** Required in a `compact` topic. */
  readonly key?: string | Uint8Array;
  readonly value: Uint8Array | string | null;
}

/** Where a transaction's records went in one partition. Others' records may lie between them. */
export interface Written {
  readonly topic: string;
  readonly partition: number;
  readonly first: number;
  /** The offset after the last of them. */
  readonly end: number;
}

export interface Transaction {
  /** Walked once, lazily, so that a large run need not be held in memory. */
  readonly records: Iterable<Outgoing>;
  /** Gives the transaction's last records, which may say where the others went. */
  readonly seal?: (written: readonly Written[]) => Iterable<Outgoing>;
  /** Mirrored to the group's offsets, so that Kafka's own tools show lag. Treecast never reads it back. */
  readonly consumed?: {
    readonly group: string;
    readonly topic: string;
    readonly partition: number;
    readonly next: number;
  };
}

export interface Writer {
  /**
   * Writes all of the records or none, durably, in order within each partition. After a failure the outcome is
   * unknown and the writer is spent: take a new one with the same id, and read the log to learn what happened.
   * A transaction with no records may succeed though the writer is fenced.
   */
  commit(transaction: Transaction): Promise<void>;
  close(): Promise<void>;
}

export interface GroupListener {
  /** All this member's partitions, each time they may have changed and when contact returns; empty for a standby. */
  onAssigned(partitions: readonly number[]): void;
  /** Contact with the group is lost. The member rejoins by itself if the error is retriable. */
  onError(error: Error): void;
}

/** Assignment only spreads the work. Two members may briefly both think they own a partition; fencing settles it. */
export interface Membership {
  leave(): Promise<void>;
}
