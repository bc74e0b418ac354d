import { deserialize, serialize } from 'node:v8';
import type { SafeFit } from '../core/models/safe.js';

/** A node's parameters as last estimated. Only a cache: the same series always gives the same entry again. */
export interface CachedFit {
  /** Identifies the periods and values that were fitted. */
  readonly hash: number;
  readonly fit: SafeFit;
  /** The in-sample forecasts of the last of those periods. */
  readonly fitted: Float64Array;
}

/** Entries of several nodes in one buffer, which crosses threads far faster than as many objects. */
export interface PackedFits {
  readonly bytes: Uint8Array;
  /** Entry `i` is `bytes[offsets[i] .. offsets[i + 1])`; empty if the node has none. */
  readonly offsets: Float64Array;
}

const NONE = new Uint8Array(0);

/** A node's entry holds its own fit, and one for each coarse level under `temporal`. */
export const encodeFits = (fits: readonly CachedFit[]): Uint8Array => serialize(fits);

export const decodeFits = (bytes: Uint8Array | undefined): CachedFit[] =>
  bytes?.length ? (deserialize(bytes) as CachedFit[]) : [];

export const entryOf = ({ bytes, offsets }: PackedFits, at: number): Uint8Array =>
  bytes.subarray(offsets[at], offsets[at + 1]);

export function packFits(entries: readonly (Uint8Array | undefined)[]): PackedFits {
  const offsets = new Float64Array(entries.length + 1);
  entries.forEach((entry = NONE, at) => (offsets[at + 1] = offsets[at] + entry.length));
  const bytes = new Uint8Array(offsets[entries.length]);
  entries.forEach((entry = NONE, at) => bytes.set(entry, offsets[at]));
  return { bytes, offsets };
}

/** The name under which a node's entry is kept, and by which its refits are staggered. */
export const nodeKey = (level: string, id: string): string => `${level}\n${id}`;
