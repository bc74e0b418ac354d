import { sharedArray } from '../core/numeric/shared-array.js';

/**
 * Shared arrays that one owner reuses from run to run. Shared memory is freed only once every thread that has seen it
 * collects its garbage, which an idle thread never does; a service that allocated it afresh would grow and grow.
 */
export class Workspace {
  readonly #buffers = new Map<string, ArrayBufferLike>();

  /** Holds leftovers, and is valid until the next call with this name. */
  numbers(name: string, length: number): Float64Array {
    return new Float64Array(this.#buffer(name, length * 8), 0, length);
  }

  /** A shared copy, valid until the next call with this name. */
  integers(name: string, values: ArrayLike<number>): Int32Array {
    const copy = new Int32Array(this.#buffer(name, values.length * 4), 0, values.length);
    copy.set(values);
    return copy;
  }

  #buffer(name: string, bytes: number): ArrayBufferLike {
    let buffer = this.#buffers.get(name);
    if (!buffer || buffer.byteLength < bytes) {
      // Exact the first time, which is the only time in batch; with room to grow after that.
      buffer = sharedArray(Uint8Array, buffer ? Math.ceil(bytes * 1.5) : bytes).buffer;
      this.#buffers.set(name, buffer);
    }
    return buffer;
  }
}
