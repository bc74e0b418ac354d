import { resolve } from 'node:path';
import type { LogSettings } from '../../../config/log.js';
import { TreecastError } from '../../../core/errors.js';
import { checkPartitions } from '../port-errors.js';
import type { Extent, Log, LogOptions, Membership, TopicSpec } from '../port.js';
import { CommitNotifier } from './commit-notifier.js';
import { EmbeddedMembership } from './membership.js';
import { pruneAndSave } from './prune.js';
import { EmbeddedReader } from './reader.js';
import { Store } from './store.js';
import { EmbeddedWriter } from './writer.js';

/** The port's calls reject; they never throw. */
const promised = <Result>(action: () => Result): Promise<Result> => new Promise((settle) => settle(action()));

/** The log in one LMDB file, which the processes of one machine may share. */
export function openEmbeddedLog(settings: LogSettings, { create = true }: LogOptions): Log {
  const folder = resolve(settings.dataDir);
  const store = Store.open(folder, create);
  const notifier = new CommitNotifier(folder);
  const memberships = new Set<Membership>();
  const extentOf = (topic: string, index: number): Extent => {
    const { start, end } = store.partition(topic, index).state;
    return { start, end };
  };
  return {
    location: folder,

    ensureTopics: (topics) =>
      promised(() => {
        store.write(() => topics.forEach((spec) => ensureTopic(store, spec)));
        return [];
      }),

    partitions: (topic) => promised(() => store.read(() => store.topic(topic).partitions)),

    extents: (topic) =>
      promised(() =>
        store.read(() => Array.from({ length: store.topic(topic).partitions }, (_, index) => extentOf(topic, index))),
      ),

    extent: (topic, index) => promised(() => store.read(() => extentOf(topic, index))),

    reader(topic, partition, from) {
      if (!store.closed) notifier.listen();
      return new EmbeddedReader(store, notifier, topic, partition, from);
    },

    writer: (id) => promised(() => new EmbeddedWriter(store, notifier, id)),

    join: (name, topic, listener) =>
      promised(() => {
        const { partitions } = store.read(() => store.topic(topic));
        const group = { folder, name, partitions, sessionTimeoutMs: settings.sessionTimeout };
        const membership = new EmbeddedMembership(group, listener);
        memberships.add(membership);
        return membership;
      }),

    release: (topic, index, offset) =>
      promised(() =>
        store.write(() => {
          const partition = store.partition(topic, index);
          const { state } = partition;
          state.released = Math.max(state.released, Math.min(offset, state.end));
          pruneAndSave(store, partition, 0);
        }),
      ),

    async close() {
      if (store.closed) return;
      await Promise.all([store.close(), ...Array.from(memberships, (membership) => membership.leave())]);
      notifier.close();
    },
  };
}

function ensureTopic(store: Store, spec: TopicSpec): void {
  const existing = store.topics.get(spec.name);
  if (!existing) {
    const [lastId = 0] = store.partitions.getKeys({ reverse: true, limit: 1 });
    for (let id = lastId + 1; id <= lastId + spec.partitions; id++) {
      store.partitions.putSync(id, { start: 0, end: 0, released: 0, compacted: 0 });
    }
    store.topics.putSync(spec.name, { ...spec, firstId: lastId + 1 });
    return;
  }
  checkPartitions(spec, existing.partitions);
  if (existing.cleanup !== spec.cleanup) {
    throw new TreecastError(
      'MISMATCH',
      `Topic ${spec.name} in ${store.folder} was made with cleanup "${existing.cleanup}", and is now needed with ` +
        `"${spec.cleanup}". Give each of the stream's topics a name of its own.`,
    );
  }
  // No other tool can change an embedded topic's retention, so it follows the settings.
  if (existing.retentionMs !== spec.retentionMs) {
    store.topics.putSync(spec.name, { ...existing, retentionMs: spec.retentionMs });
  }
}
