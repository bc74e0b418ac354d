import { feedRulesOf, hasFeedRules, inputsOf, type FeedRules } from '../../config/feed.js';
import type { Settings } from '../../config/settings.js';
import { messageOf } from '../../core/errors.js';
import { parseExactly } from '../../table/json/read-json.js';
import { decodeParts, type RecordPart } from '../rows/decode.js';
import { badRow } from '../rows/fields.js';
import type { Decoders } from '../schemas/decoders.js';
import { bodyOf, schemaIdOf } from '../schemas/wire-format.js';
import type { StoredRecord } from './record-context.js';

/** As for a row of JSON: decoded, it can take many times its size. */
const MAX_BODY_BYTES = 4 * 2 ** 20;
/** Fetching ahead stops after this, so that the records whose schemas have come can go on. */
const FETCH_AHEAD_MS = 500;

/** How the records of one input topic are read. */
export class Feed {
  /** With the topic's own `fields`, `each`, `where` and `changes`. */
  readonly settings: Settings;
  readonly decoders: Decoders | undefined;
  /** Empty for the observations. */
  readonly input: string;
  readonly #readsKeys: boolean;
  /** Whoever has no say in a topic cannot have its 64-bit ids sent as strings. */
  readonly parse: (text: string) => unknown;

  constructor(settings: Settings, decoders?: Decoders, topic = '') {
    const own: FeedRules | undefined = inputsOf(settings).get(topic);
    this.settings = { ...settings, ...own };
    this.decoders = decoders;
    this.input = own ? topic : '';
    this.#readsKeys = settings.duplicates === 'upsert' || JSON.stringify(feedRulesOf(this.settings)).includes('"$key');
    const isMapped = hasFeedRules(this.settings) || settings.duplicates === 'upsert';
    this.parse = isMapped ? parseExactly : JSON.parse;
  }

  /** Whether `partsOf` can do without the registry. */
  isReady(record: StoredRecord): boolean {
    return this.#lackedSchema(record) === undefined;
  }

  /** Fetches the schemas that the records name: surely the first one's. Throws UNAVAILABLE if the registry is down. */
  async prepare(records: readonly StoredRecord[], signal?: AbortSignal): Promise<void> {
    if (!this.decoders) return;
    const endAt = performance.now() + FETCH_AHEAD_MS;
    for (const record of records) {
      let id = this.#lackedSchema(record);
      if (id !== undefined && record !== records[0] && performance.now() > endAt) return;
      for (; id !== undefined; id = this.#lackedSchema(record)) await this.decoders.fetch(id, signal);
    }
  }

  /** As `decodeParts`, and for Confluent's wire format too. A tombstone gives one item, which is null. */
  partsOf(value: Uint8Array | null, fromRow: number): Iterable<RecordPart> {
    const id = schemaIdOf(value);
    if (value !== null && id === undefined) return decodeParts(value, fromRow, this.parse);
    const decoded = value && this.#decode(id!, bodyOf(value));
    const items = Array.isArray(decoded) ? decoded : [decoded];
    return [{ items, firstRow: 0, rowCount: items.length, isLast: true }];
  }

  #decode(id: number, body: Buffer): unknown {
    if (!this.decoders)
      throw badRow(`The record seems to be in Confluent's wire format, with the schema ${id}. Set schemaRegistry.`);
    if (body.length > MAX_BODY_BYTES)
      throw badRow(`The record has ${body.length} bytes, and the limit is ${MAX_BODY_BYTES}.`);
    const decoder = this.decoders.get(id);
    try {
      return decoder.decode(body);
    } catch (error) {
      throw badRow(`The record does not fit its schema, ${id}: ${messageOf(error)}.`);
    }
  }

  #lackedSchema(record: StoredRecord): number | undefined {
    const { decoders } = this;
    if (!decoders) return undefined;
    const ofValue = schemaIdOf(record.value);
    if (ofValue !== undefined && !decoders.has(ofValue)) return ofValue;
    const ofKey = this.#readsKeys && record.key?.charCodeAt(0) === 0 ? schemaIdOf(record.keyBytes) : undefined;
    return ofKey === undefined || ofKey === 0 || decoders.has(ofKey) ? undefined : ofKey;
  }
}
