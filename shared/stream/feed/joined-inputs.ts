/**
 * Several input topics as one. The services know only numbered partitions of the observations, so each partition of a
 * topic in `inputs` is given the next free number, for good. The registry keeps the list.
 */
import { randomUUID } from 'node:crypto';
import { inputsOf } from '../../config/feed.js';
import type { Settings } from '../../config/settings.js';
import { TreecastError } from '../../core/errors.js';
import type { GroupListener, Log, Membership, Writer } from '../log/port.js';
import { encodeRecord } from '../log/records.js';
import type { TopicPartition } from '../log/scan.js';
import { ensureTopics, partitionCount, topicsOf, type Topics } from '../log/topics.js';
import { readRegistry } from '../registry-entries.js';

const PREFIX = 'inputs/';

/** Where each numbered input partition really is; empty for a stream with one input. */
export const placesOf = (log: Log): readonly TopicPartition[] => (log instanceof JoinedInputs ? log.places : []);

/** `log` itself, unless the settings have `inputs`. */
export function withInputs(log: Log, settings: Settings): Log {
  return inputsOf(settings).size > 0 ? new JoinedInputs(log, settings) : log;
}

/** Throws for an input that does not exist, or one that the stream has read and the settings leave out. */
export async function checkInputs(log: Log, settings: Settings): Promise<void> {
  const topics = topicsOf(settings);
  const inputs = inputsOf(settings);
  for (const topic of inputs.keys()) {
    const problem = Object.values(topics).includes(topic)
      ? "is one of the stream's own topics"
      : (await partitionCount(log, topic)) === undefined && `does not exist at ${log.location}`;
    if (problem) throw new TreecastError('BAD_SETTING', `inputs names ${topic}, which ${problem}.`);
  }
  const dropped = (await readPlaces(log, topics)).find(
    ({ topic }) => topic !== topics.observations && !inputs.has(topic),
  );
  if (!dropped) return;
  throw new TreecastError(
    'MISMATCH',
    `The stream ${settings.name} reads ${dropped.topic}, and an input cannot be taken away. Put it back in inputs, or start a new stream.`,
  );
}

/** Processes may each add the same partitions. The first mention in the log gives the number. */
export async function readPlaces(log: Log, topics: Topics): Promise<TopicPartition[]> {
  const entries = await readRegistry<{ places: TopicPartition[] }>(log, topics, PREFIX);
  return [...new Map(entries.flatMap(({ places }) => places.map((place) => [nameOf(place), place]))).values()];
}

const nameOf = ({ topic, partition }: TopicPartition): string => `${partition} ${topic}`;

class JoinedInputs implements Log {
  readonly location: string;
  places: readonly TopicPartition[] = [];
  readonly #log: Log;
  readonly #settings: Settings;
  readonly #observations: string;
  readonly #topics: readonly string[];

  constructor(log: Log, settings: Settings) {
    this.location = log.location;
    this.#log = log;
    this.#settings = settings;
    this.#observations = topicsOf(settings).observations;
    this.#topics = [this.#observations, ...inputsOf(settings).keys()];
  }

  ensureTopics: Log['ensureTopics'] = async (specs) => {
    const input = specs.find(({ name }) => name === this.#observations);
    const inputs = (input ? this.#topics : []).map(async (name) => ({
      ...input!,
      name,
      partitions: (await partitionCount(this.#log, name)) ?? input!.partitions,
    }));
    return this.#log.ensureTopics([...specs.filter((spec) => spec !== input), ...(await Promise.all(inputs))]);
  };

  partitions: Log['partitions'] = async (topic) => {
    if (topic !== this.#observations) return this.#log.partitions(topic);
    await this.#cover(await Promise.all(this.#topics.map((name) => this.#log.partitions(name))));
    return this.places.length;
  };

  extents: Log['extents'] = async (topic) => {
    if (topic !== this.#observations) return this.#log.extents(topic);
    const extents = await Promise.all(this.#topics.map((name) => this.#log.extents(name)));
    await this.#cover(extents.map(({ length }) => length));
    // Another process may have seen a new partition first.
    return this.places.map(
      (place) => extents[this.#topics.indexOf(place.topic)]?.[place.partition] ?? { start: 0, end: 0 },
    );
  };

  extent: Log['extent'] = (topic, partition) => this.#log.extent(...this.#locate(topic, partition));

  reader: Log['reader'] = (topic, partition, ...rest) => this.#log.reader(...this.#locate(topic, partition), ...rest);

  release: Log['release'] = (topic, partition, offset) => this.#log.release(...this.#locate(topic, partition), offset);

  close: Log['close'] = () => this.#log.close();

  async writer(id: string): Promise<Writer> {
    const writer = await this.#log.writer(id);
    return {
      close: () => writer.close(),
      commit: (transaction) => {
        const { consumed } = transaction;
        if (consumed?.topic !== this.#observations) return writer.commit(transaction);
        const place = this.places[consumed.partition];
        const group = this.#groupFor(consumed.group, place.topic);
        return writer.commit({ ...transaction, consumed: { ...consumed, ...place, group } });
      },
    };
  }

  /** Each topic has a group of its own, and the listener hears of them all as one. */
  async join(group: string, topic: string, listener: GroupListener): Promise<Membership> {
    if (topic !== this.#observations) return this.#log.join(group, topic, listener);
    const assigned = new Map<string, readonly number[]>();
    const announce = async (): Promise<void> => {
      await this.partitions(topic);
      const numbers = [...this.places.keys()];
      listener.onAssigned(
        numbers.filter((at) => assigned.get(this.places[at].topic)?.includes(this.places[at].partition)),
      );
    };
    let retry: NodeJS.Timeout | undefined;
    const announceSurely = (): void =>
      void announce().catch((error: Error) => {
        listener.onError(error);
        retry = setTimeout(announceSurely, 1000).unref();
      });
    const memberships: Membership[] = [];
    const leave = async (): Promise<void> => {
      clearTimeout(retry);
      await Promise.all(memberships.map((membership) => membership.leave()));
    };
    try {
      for (const name of this.#topics) {
        const onAssigned = (partitions: readonly number[]): void => {
          if (assigned.set(name, partitions).size === this.#topics.length) announceSurely();
        };
        const onError = (error: Error): void => listener.onError(error);
        memberships.push(await this.#log.join(this.#groupFor(group, name), name, { onAssigned, onError }));
      }
    } catch (error) {
      await leave();
      throw error;
    }
    return { leave };
  }

  #groupFor(group: string, topic: string): string {
    return topic === this.#observations ? group : `${group}.${topic}`;
  }

  #locate(topic: string, partition: number): [topic: string, partition: number] {
    const place = topic === this.#observations ? this.places[partition] : { topic, partition };
    return [place.topic, place.partition];
  }

  /** Makes sure that each topic's partitions have numbers. The observations come first, and so keep their own. */
  async #cover(counts: readonly number[]): Promise<void> {
    const all = this.#topics.flatMap((topic, at) =>
      Array.from({ length: counts[at] }, (_, partition) => ({ topic, partition })),
    );
    const unnumbered = (): TopicPartition[] => {
      const known = new Set(this.places.map(nameOf));
      return all.filter((place) => !known.has(nameOf(place)));
    };
    const topics = topicsOf(this.#settings);
    const refresh = async (): Promise<void> => {
      const places = await readPlaces(this.#log, topics);
      if (places.length > this.places.length) this.places = places;
    };
    if (unnumbered().length > 0) await refresh();
    const places = unnumbered();
    if (places.length === 0) return;
    await ensureTopics(this.#log, this.#settings, ['registry']);
    const id = randomUUID();
    const writer = await this.#log.writer(`${this.#settings.name}.inputs.${id}`);
    try {
      await writer.commit({
        records: [{ topic: topics.registry, partition: 0, key: PREFIX + id, value: encodeRecord({ places }) }],
      });
    } finally {
      await writer.close();
    }
    await refresh();
  }
}
