/** The few calls of Confluent's schema registry that Treecast needs. */
import { readSecret } from '../../config/secrets.js';
import { messageOf, TreecastError } from '../../core/errors.js';

const SECRET = 'TREECAST_SCHEMA_REGISTRY_SECRET';
const TIMEOUT_MS = 5000;
const MEDIA_TYPE = 'application/vnd.schemaregistry.v1+json';
/** The registry's own codes for no such subject, version and schema. A bare 404 is more likely a wrong URL. */
const NOT_FOUND_CODES = [40401, 40402, 40403];

export interface NamedSchema {
  /** How the schema that refers to it calls it. */
  readonly name: string;
  readonly text: string;
}

export interface RegisteredSchema {
  readonly type: string;
  readonly text: string;
  /** All that it refers to, however indirectly. Each comes after those that it needs. */
  readonly references: readonly NamedSchema[];
}

interface Answer {
  readonly id?: number;
  readonly schema?: string;
  readonly schemaType?: string;
  readonly references?: readonly { name: string; subject: string; version: number }[];
  readonly error_code?: number;
  readonly message?: string;
}

/** A call fails with NOT_FOUND for a schema that is not there, and with UNAVAILABLE if the registry cannot tell. */
export class RegistryClient {
  readonly #url: string;

  /** Throws BAD_SETTING without showing the URL, which may hold a password by mistake. */
  constructor(url: string) {
    const parsed = /^https?:\/\//i.test(url) && URL.canParse(url) ? new URL(url) : undefined;
    if (!parsed || parsed.username || parsed.password || parsed.search) {
      throw new TreecastError(
        'BAD_SETTING',
        `schemaRegistry must be an http or https URL with no user, password or query. Put user:password in ${SECRET}.`,
      );
    }
    this.#url = parsed.href.replace(/\/+$/, '');
    authorization();
  }

  async schema(id: number, signal?: AbortSignal): Promise<RegisteredSchema> {
    const found = await this.#call(`/schemas/ids/${id}`, signal);
    const references: NamedSchema[] = [];
    const asked = new Set<string>();
    const gather = async (answer: Answer): Promise<void> => {
      for (const { name, subject, version } of answer.references ?? []) {
        if (asked.size === asked.add(name).size) continue;
        // A version that has been deleted is still needed for the records that were written with it.
        const inner = await this.#call(
          `/subjects/${encodeURIComponent(subject)}/versions/${version}?deleted=true`,
          signal,
        );
        await gather(inner);
        references.push({ name, text: inner.schema! });
      }
    };
    await gather(found);
    return { type: found.schemaType ?? 'AVRO', text: found.schema!, references };
  }

  /** The id of an Avro schema, which is registered if it is new. Throws BAD_SETTING if the registry will not have it. */
  async register(subject: string, schema: object, signal?: AbortSignal): Promise<number> {
    const body = JSON.stringify({ schema: JSON.stringify(schema) });
    return (await this.#call(`/subjects/${encodeURIComponent(subject)}/versions`, signal, body)).id!;
  }

  async #call(path: string, signal: AbortSignal | undefined, body?: string): Promise<Answer> {
    const { status, answer } = await this.#request(path, signal, body);
    const isRead = body === undefined;
    if (status < 300 && (isRead ? typeof answer.schema === 'string' : Number.isInteger(answer.id))) return answer;
    if (status === 401 || status === 403) throw this.#unavailable(`refuses access (${status}). Check ${SECRET}`);
    if (isRead && status === 404 && NOT_FOUND_CODES.includes(answer.error_code!))
      throw new TreecastError('NOT_FOUND', `The schema registry has nothing at ${path}.`);
    if (!isRead && (status === 409 || status === 422)) {
      const reason = String(answer.message).slice(0, 500);
      throw new TreecastError('BAD_SETTING', `The schema registry refuses the schema for ${path}: ${reason}`);
    }
    const hint = status < 500 ? ', and no schema. Check schemaRegistry' : '';
    throw this.#unavailable(`answers ${path} with status ${status}${hint}`);
  }

  async #request(
    path: string,
    signal: AbortSignal | undefined,
    body?: string,
  ): Promise<{ status: number; answer: Answer }> {
    try {
      const response = await fetch(this.#url + path, {
        method: body === undefined ? 'GET' : 'POST',
        headers: { accept: `${MEDIA_TYPE}, application/json`, 'content-type': MEDIA_TYPE, ...authorization() },
        body,
        signal: AbortSignal.any([AbortSignal.timeout(TIMEOUT_MS), ...(signal ? [signal] : [])]),
      });
      return { status: response.status, answer: parseAnswer(await response.text()) };
    } catch (error) {
      const { code } = ((error as Error).cause ?? {}) as { code?: string };
      throw this.#unavailable(`cannot be reached (${code ?? messageOf(error).replace(/\.$/, '')})`);
    }
  }

  #unavailable(problem: string): TreecastError {
    return new TreecastError('UNAVAILABLE', `The schema registry at ${this.#url} ${problem}.`);
  }
}

function parseAnswer(text: string): Answer {
  try {
    return Object(JSON.parse(text)) as Answer;
  } catch {
    return {};
  }
}

/** Read for each call, so that a secret in a file can be renewed. */
function authorization(): { authorization?: string } {
  const secret = readSecret(SECRET)?.trim();
  if (!secret) return {};
  if (secret.includes(':')) return { authorization: `Basic ${Buffer.from(secret).toString('base64')}` };
  // The error of `fetch` for a bad header would quote it.
  if (/^[!-~]+$/.test(secret)) return { authorization: `Bearer ${secret}` };
  throw new TreecastError('BAD_SETTING', `${SECRET} must be user:password, or a bearer token.`);
}
