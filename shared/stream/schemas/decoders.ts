import type { Settings } from '../../config/settings.js';
import { hasCode, messageOf, TreecastError } from '../../core/errors.js';
import { parseExactly } from '../../table/json/read-json.js';
import { textOf } from '../../table/text/text-of.js';
import { RegistryClient, type RegisteredSchema } from './registry-client.js';
import type { Decoder } from './wire-format.js';

const MOST_SCHEMAS = 1000;
/** How long it is remembered that the registry lacks a schema. */
const MISSING_MS = 60_000;

type Known = { readonly decoder: Decoder } | { readonly problem: string; readonly until: number };

/** The decoder of each schema that records have named. Fetching waits; decoding never does. */
export class Decoders {
  readonly #registry: RegistryClient;
  readonly #now: () => number;
  /** Oldest first. */
  readonly #known = new Map<number, Known>();

  constructor(url: string, now: () => number) {
    this.#registry = new RegistryClient(url);
    this.#now = now;
  }

  /** Whether `get` can answer for this id now. */
  has(id: number): boolean {
    const known = this.#known.get(id);
    return known !== undefined && ('decoder' in known || this.#now() < known.until);
  }

  /** Throws UNAVAILABLE if the registry cannot say what the schema is, nor that there is none. */
  async fetch(id: number, signal?: AbortSignal): Promise<void> {
    const missing = (problem: string): Known => ({ problem, until: this.#now() + MISSING_MS });
    const known = await this.#registry.schema(id, signal).then(
      async (schema) => {
        const decoderOf = await loadFormat(schema.type);
        try {
          return { decoder: decoderOf(schema) };
        } catch (error) {
          return missing(`The record's schema, ${id}, cannot be read: ${messageOf(error)}.`);
        }
      },
      (error: unknown) => {
        if (!hasCode(error, 'NOT_FOUND')) throw error;
        return missing(`The record names the schema ${id}. ${error.message}`);
      },
    );
    this.#known.delete(id);
    this.#known.set(id, known);
    if (this.#known.size > MOST_SCHEMAS) this.#known.delete(this.#known.keys().next().value!);
  }

  /** Throws BAD_INPUT for a schema that is missing or unreadable. Ask `has` first. */
  get(id: number): Decoder {
    const known = this.#known.get(id)!;
    if ('decoder' in known) return known.decoder;
    throw new TreecastError('BAD_INPUT', known.problem);
  }
}

/** Undefined for a stream with no registry. */
export const decodersFor = ({ schemaRegistry }: Settings, now: () => number): Decoders | undefined =>
  schemaRegistry === undefined ? undefined : new Decoders(schemaRegistry, now);

/** Each format's library is loaded when its first record comes. */
async function loadFormat(type: string): Promise<(schema: RegisteredSchema) => Decoder> {
  if (type === 'AVRO') return (await import('./avro.js')).avroDecoder;
  if (type === 'PROTOBUF') return (await import('./protobuf.js')).protobufDecoder;
  return () => {
    if (type !== 'JSON') throw new Error(`its type is ${type}`);
    return { format: 'JSON Schema', decode: (body) => parseExactly(textOf(body)) };
  };
}
