/** Finding nodes by what a reader would type. */
import { encodeKey } from '../../shared/core/hierarchy/node-id.js';
import type { Snapshot } from './snapshot.js';

const literal = (word: string): string => word.replace(/[$()*+./?[\\\]^{|}]/g, '\\$&');

/**
 * The nodes in `from .. to` whose ids hold every word of `text`, in any case. A key's name and a value, as in the title
 * `Store 4 · Dept 72`, ask for just that value. If no node has it, it may be half typed, and asks
 * for the values that begin so.
 */
export function searchNodes(snapshot: Snapshot, text: string, from: number, to: number): Int32Array {
  let found = new Int32Array(to - from).map((_, at) => from + at);
  let rest = text.replace(/\s·(?=\s|$)/g, ' ');
  for (const [key, name] of snapshot.run.keys.entries()) {
    const [phrase, value] = new RegExp(`(?:^|\\s)${literal(name)}\\s+(\\S+)`, 'iu').exec(rest) ?? [];
    if (phrase === undefined) continue;
    const wanted = value.toLowerCase();
    const valueOf = (node: number): string => snapshot.keyOf(node, key)?.toLowerCase() ?? '';
    const begun = found.filter((node) => valueOf(node).startsWith(wanted));
    const exact = begun.filter((node) => valueOf(node) === wanted);
    const having = exact.length > 0 ? exact : begun;
    if (having.length > 0) [found, rest] = [having, rest.replace(phrase, ' ')];
  }
  const words = rest.split(/\s+/).filter(Boolean);
  const patterns = words.map((word) => new RegExp(`${literal(word)}|${literal(encodeKey(word))}`, 'iu'));
  return found.filter((node) => patterns.every((pattern) => pattern.test(snapshot.columns.ids[node])));
}
