/** The nodes that a picture is about, whether they come from data or from another tool's table. */
import { quote, TreecastError } from '../../core/errors.js';
import type { Hierarchy } from '../../core/hierarchy/hierarchy.js';
import { encodeKey, splitId, TOTAL } from '../../core/hierarchy/node-id.js';
import { titleParts } from '../../core/hierarchy/node-title.js';
import type { Summing } from '../../core/hierarchy/summing.js';

export interface Nodes {
  readonly ids: readonly string[];
  /** Top first. */
  readonly levels: readonly string[];
  readonly nodeLevels: Int32Array;
  /** Absent if a table does not say how its series add up. */
  readonly summing?: Summing;
}

const MOST_SUGGESTED = 5;

export const nodesOf = ({ ids, structure, nodeLevels, summing }: Hierarchy): Nodes => ({
  ids,
  nodeLevels,
  summing,
  levels: structure.levels,
});

export const levelOf = ({ levels, nodeLevels }: Nodes, node: number): string => levels[nodeLevels[node]];

export const topOf = ({ nodeLevels }: Nodes): number => Math.max(nodeLevels.indexOf(0), 0);

/** A node as a reader knows it: `Victoria / Melbourne`, or `Store 4 / Dept 72`. */
export function nameOf(nodes: Nodes, node: number): string {
  const id = nodes.ids[node];
  return id === TOTAL && nodes.nodeLevels[node] === 0 ? 'Total' : titleParts(levelOf(nodes, node), id).join(' / ');
}

export function summingOf({ summing }: Nodes): Summing {
  if (summing) return summing;
  throw new TreecastError(
    'BAD_SETTING',
    'The table does not say how its series add up, or lacks the leaves. Give all its rows, with levels, tree or summing.',
  );
}

export const leavesOf = ({ members, offsets }: Summing, node: number): Int32Array =>
  members.subarray(offsets[node], offsets[node + 1]);

/** The nodes above `node` that hold all its leaves, top first. */
export function ancestorsOf(nodes: Nodes, node: number): number[] {
  const summing = summingOf(nodes);
  const own = new Set(leavesOf(summing, node));
  const { nodeLevels } = nodes;
  const sizeOf = (at: number): number => leavesOf(summing, at).length;
  const isAbove = (at: number): boolean =>
    (nodeLevels[at] < nodeLevels[node] || sizeOf(at) > own.size) &&
    leavesOf(summing, at).reduce((count, leaf) => count + Number(own.has(leaf)), 0) === own.size;
  return [...nodes.ids.keys()].filter(isAbove).sort((a, b) => nodeLevels[a] - nodeLevels[b] || sizeOf(b) - sizeOf(a));
}

export function nodesByLevel({ levels, nodeLevels }: Nodes): number[][] {
  const members = levels.map((): number[] => []);
  nodeLevels.forEach((level, node) => members[level].push(node));
  return members;
}

/** The nodes of `level`, or all of them. */
export function nodesIn(nodes: Nodes, level: string | undefined): number[] {
  const found = [...nodes.ids.keys()].filter((node) => level === undefined || levelOf(nodes, node) === level);
  if (found.length > 0) return found;
  throw new TreecastError('BAD_SETTING', `There is no level ${quote(level)}. Use one of: ${nodes.levels.join(', ')}.`);
}

/** By `unique_id`, or else by its title or its last keys in any case, if only one node has them: `sydney`. */
export function findNode(nodes: Nodes, name: string, level: string | undefined): number {
  const among = nodesIn(nodes, level);
  const folded = splitId(name)
    .map((key) => key.trim().toLowerCase())
    .join('/');
  const plain = (id: string): string => splitId(id).join('/').toLowerCase();
  const titled = (id: string, node: number): string => titleParts(levelOf(nodes, node), id).join('/').toLowerCase();
  type Test = (id: string, node: number) => boolean;
  const tests: Test[] = [
    (id) => id === name,
    (id) => id === encodeKey(name),
    (id) => plain(id) === folded,
    (id) => plain(id).endsWith(`/${folded}`),
    (id, node) => titled(id, node) === folded,
    (id, node) => titled(id, node).endsWith(`/${folded}`),
  ];
  const having = (test: Test): number[] => among.filter((node) => test(nodes.ids[node], node));
  const listed = (some: number[]): string =>
    some
      .slice(0, MOST_SUGGESTED)
      .map((node) => `${quote(nodes.ids[node])} (level ${levelOf(nodes, node)})`)
      .join(', ');
  for (const test of tests) {
    const found = having(test);
    if (found.length === 1) return found[0];
    if (found.length === 0) continue;
    const problem = `${quote(name)} could be any of ${found.length} nodes, such as ${listed(found)}`;
    throw new TreecastError('BAD_SETTING', `${problem}. Give the whole unique_id, or the level too.`);
  }
  const alike = having((id) => plain(id).includes(folded.slice(0, Math.max(3, folded.length - 3))));
  const hint = alike.length > 0 ? `Did you mean ${listed(alike)}?` : `Ids look like ${listed(among.slice(-1))}.`;
  throw new TreecastError('BAD_SETTING', `No node${level ? ` of ${level}` : ''} is called ${quote(name)}. ${hint}`);
}
