import { accessSync, constants, existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { open, type Database, type RootDatabase } from 'lmdb';
import { messageOf, quote, TreecastError } from '../../../core/errors.js';
import { closedLog, noSuchTopic } from '../port-errors.js';
import type { TopicSpec } from '../port.js';
import { checkDataFile, damaged } from './data-file.js';

const FORMAT_VERSION = 1;
/** Address space, not disk. LMDB can outgrow it, but only by mapping the file again in every process. */
const MAP_BYTES = 2 ** 36;
/** MDB_PAGE_NOTFOUND, MDB_CORRUPTED, MDB_VERSION_MISMATCH, MDB_INVALID and MDB_INCOMPATIBLE. */
const DAMAGE_CODES: unknown[] = [-30797, -30796, -30794, -30793, -30784];

export interface Topic extends TopicSpec {
  /** Partition p is stored under the number `firstId + p`, which keeps record keys short. */
  readonly firstId: number;
}

export interface Partition {
  start: number;
  end: number;
  /** Records before this offset are no longer needed. */
  released: number;
  /** Compaction has seen the records before this offset. */
  compacted: number;
}

/** A partition's number and an offset. */
type RecordKey = [number, number];

/** The LMDB file and its tables. */
export class Store {
  readonly folder: string;
  readonly topics: Database<Topic, string>;
  readonly partitions: Database<Partition, number>;
  /** The epoch of each writer id. */
  readonly epochs: Database<number, string>;
  readonly records: Database<Buffer, RecordKey>;
  /** By partition and key: the offset of the key's one record in the compacted part. */
  readonly survivors: Database<number, [number, string]>;
  /** When each tombstone's earlier records were removed. */
  readonly tombstones: Database<number, RecordKey>;
  closed = false;
  private readonly root: RootDatabase;

  static open(folder: string, create: boolean): Store {
    const file = join(folder, 'log.mdb');
    if (!create && !existsSync(file)) {
      throw new TreecastError(
        'NOT_FOUND',
        `There is no embedded log in ${folder}. Give its folder with --data-dir, or Kafka's address with --brokers.`,
      );
    }
    let root: RootDatabase | undefined;
    try {
      mkdirSync(folder, { recursive: true });
      accessSync(folder, constants.W_OK);
      checkDataFile(file);
      // Without overlappingSync a commit is on disk before any reader can see it.
      root = open({ path: file, overlappingSync: false, mapSize: MAP_BYTES, maxReaders: 1024 });
      return new Store(folder, root);
    } catch (error) {
      void root?.close();
      throw storageError(folder, error);
    }
  }

  private constructor(folder: string, root: RootDatabase) {
    this.folder = folder;
    this.root = root;
    const about = root.openDB<number, string>({ name: 'about' });
    if (!about.doesExist('version')) about.putSync('version', FORMAT_VERSION);
    const version = about.get('version');
    if (version !== FORMAT_VERSION) {
      throw new TreecastError(
        'DAMAGED',
        `The embedded log in ${folder} has format ${quote(version)}, and this release reads format ${FORMAT_VERSION}. ` +
          'Upgrade Treecast, or use another --data-dir.',
      );
    }
    this.topics = root.openDB({ name: 'topics' });
    this.partitions = root.openDB({ name: 'partitions' });
    this.epochs = root.openDB({ name: 'epochs' });
    this.records = root.openDB({ name: 'records', encoding: 'binary' });
    this.survivors = root.openDB({ name: 'survivors' });
    this.tombstones = root.openDB({ name: 'tombstones' });
  }

  /** Runs `action` on a snapshot that holds every process's commits so far. */
  read<Result>(action: () => Result): Result {
    return this.guard(() => {
      this.root.resetReadTxn();
      return action();
    });
  }

  /** Runs `action` under the lock that all processes share. Its writes are durable on return, or undone if it throws. */
  write<Result>(action: () => Result): Result {
    return this.guard(() => {
      // A process killed while reading leaves its snapshot pinned, and no page freed since could be used again.
      this.root.readerCheck();
      return this.root.transactionSync(action);
    });
  }

  topic(name: string): Topic {
    const topic = this.topics.get(name);
    if (!topic) throw noSuchTopic(this.folder, name);
    return topic;
  }

  partition(name: string, index: number): StoredPartition {
    const topic = this.topic(name);
    if (!(Number.isInteger(index) && index >= 0 && index < topic.partitions))
      throw noSuchTopic(this.folder, name, index);
    const id = topic.firstId + index;
    const state = this.partitions.get(id);
    if (!state) throw damaged(this.folder, `partition ${index} of ${name} is missing`);
    return { topic, index, id, state };
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.root.close();
  }

  private guard<Result>(action: () => Result): Result {
    if (this.closed) throw closedLog(this.folder);
    try {
      return action();
    } catch (error) {
      // LMDB's errors have numeric codes. Others come from the caller's own code, such as a transaction's records.
      throw typeof (error as { code?: unknown } | null)?.code === 'number' ? storageError(this.folder, error) : error;
    }
  }
}

/** A partition as one transaction sees it. Changes to `state` are that transaction's to store. */
export interface StoredPartition {
  readonly topic: Topic;
  readonly index: number;
  readonly id: number;
  readonly state: Partition;
}

export function storageError(folder: string, cause: unknown): TreecastError {
  if (cause instanceof TreecastError) return cause;
  if (DAMAGE_CODES.includes((cause as { code?: unknown }).code)) return damaged(folder, messageOf(cause));
  return new TreecastError(
    'STORAGE',
    `Cannot use the embedded log in ${folder}: ${messageOf(cause)}. Nothing committed is lost. ` +
      'Check that it is a folder you may write to and that its disk has room, or use another --data-dir.',
    { cause },
  );
}
