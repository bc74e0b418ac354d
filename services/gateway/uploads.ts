import type { IncomingMessage } from 'node:http';
import { Refusal } from './refusal.js';

/** What the bodies of all unanswered requests may take together, unless two of `bodyLimit` take more. */
export const MAX_HELD_BYTES = 64 * 2 ** 20;

/** Reads bodies into memory that is bounded for each and for all. Bytes count as they come, not as they are promised. */
export class Uploads {
  readonly #bodyLimit: number;
  readonly #held = new Map<IncomingMessage, number>();
  #heldBytes = 0;

  constructor(bodyLimit: number) {
    this.#bodyLimit = bodyLimit;
  }

  /** The body counts until `release`. The rest of one that is refused is read and dropped. */
  read(request: IncomingMessage): Promise<Buffer> {
    return new Promise((resolve, reject) => {
      const chunks: Buffer[] = [];
      const refuse = (refusal: Refusal): void => {
        request.off('data', take).resume();
        chunks.length = 0;
        this.release(request);
        reject(refusal);
      };
      const take = (chunk: Buffer): void => {
        const bytes = (this.#held.get(request) ?? 0) + chunk.length;
        this.#held.set(request, bytes);
        this.#heldBytes += chunk.length;
        chunks.push(chunk);
        const refusal = this.#refusalAt(Math.max(bytes, Number(request.headers['content-length'] ?? 0)));
        if (refusal) refuse(refusal);
      };
      request.on('data', take);
      request.on('end', () => resolve(Buffer.concat(chunks.splice(0))));
      request.on('error', () => refuse(new Refusal('BAD_INPUT', 'The body broke off.')));
    });
  }

  release(request: IncomingMessage): void {
    this.#heldBytes -= this.#held.get(request) ?? 0;
    this.#held.delete(request);
  }

  #refusalAt(bodyBytes: number): Refusal | undefined {
    const limit = this.#bodyLimit;
    if (bodyBytes > limit)
      return new Refusal('TOO_LARGE', `The body is larger than ${limit} bytes. Send it in parts, or raise bodyLimit.`);
    if (this.#heldBytes > Math.max(MAX_HELD_BYTES, 2 * limit))
      return new Refusal('UNAVAILABLE', 'Too many posts are under way. Nothing was written; try again.');
    return undefined;
  }
}
