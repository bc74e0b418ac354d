import { BLANK, splitId, TOTAL } from './node-id.js';

/** Levels that are named by no key of the user's. */
const UNKEYED = /^(depth_\d+|unique_id|series|aggregates|leaves)$/;

/** A node's keys as a reader knows them, top first. One that says nothing alone, such as `72` or `a`, gets its column: `Dept 72`. */
export function titleParts(level: string, id: string): string[] {
  const [names, keys] = [splitId(level), splitId(id)];
  if (level === TOTAL || UNKEYED.test(level) || names.length !== keys.length) return keys;
  return keys.map((key, at) => (key === BLANK || /^(\P{L}*|[a-z])$/iu.test(key) ? `${names[at]} ${key}` : key));
}
