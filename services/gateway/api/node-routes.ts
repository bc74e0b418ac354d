/** Reading the newest run: its record, its levels and its nodes. */
import { z } from 'zod';
import { quote } from '../../../shared/core/errors.js';
import type { Feed } from '../feed.js';
import { Refusal } from '../refusal.js';
import { searchNodes } from '../search.js';
import type { Snapshot } from '../snapshot.js';
import { route, type Route } from './route.js';
import * as schemas from './schemas.js';
import { linkTo, pageQuery, rangeOf, RUN_REFUSALS as refusals, runQuery, snapshotOf } from './selection.js';
import { detailOf, stampOf, summaryOf } from './views.js';

const nodeQuery = {
  level: z.string().optional().describe("The node's level. It is needed only if several levels have the id."),
  id: z.string().optional().describe("The node's unique_id. Default: the top of the hierarchy."),
};

export const nodeRoutes = (feed: Feed): Route[] => [
  route(
    { name: 'getRun', path: '/api/run', summary: 'The newest run', query: runQuery, answer: schemas.run, refusals },
    ({ run }) => snapshotOf(feed, run).run,
  ),

  route(
    {
      ...{ name: 'getLevels', path: '/api/levels', summary: 'The levels, top first, with their live accuracy' },
      ...{ query: runQuery, answer: schemas.levels, refusals },
    },
    ({ run }) => {
      const snapshot = snapshotOf(feed, run);
      const { levelOffsets } = snapshot.columns;
      const levels = snapshot.run.levels.map((level, at) => ({
        level,
        nodes: levelOffsets[at + 1] - levelOffsets[at],
        accuracy: snapshot.run.accuracy.find((scored) => scored.level === level) ?? null,
      }));
      return { ...stampOf(snapshot), levels };
    },
  ),

  route(
    {
      ...{ name: 'searchNodes', path: '/api/nodes', summary: 'List or search the nodes, by level and then by id' },
      ...{ answer: schemas.nodes, refusals },
      query: {
        q: z
          .string()
          .max(200)
          .optional()
          .describe('Words that the unique_id must all hold, in any case; or a key and its value: Dept 72.'),
        level: z.string().optional().describe('Only this level.'),
        ...pageQuery,
      },
    },
    (query) => {
      const snapshot = snapshotOf(feed, query.run);
      const found = searchNodes(snapshot, query.q ?? '', ...rangeOf(snapshot, query.level));
      return pageOf(snapshot, '/api/nodes', query, found);
    },
  ),

  route(
    {
      ...{
        name: 'getNode',
        path: '/api/node',
        summary: "A node's recent actuals, forecast, parents and sets of children",
      },
      ...{ query: { ...nodeQuery, ...runQuery }, answer: schemas.node, refusals },
    },
    (query) => {
      const snapshot = snapshotOf(feed, query.run);
      return detailOf(snapshot, nodeOf(snapshot, query));
    },
  ),

  route(
    {
      ...{ name: 'getChildren', path: '/api/children', summary: "One set of a node's children, which adds up to it" },
      ...{ answer: schemas.children, refusals },
      query: {
        ...nodeQuery,
        by: z.string().optional().describe("The children's level, where levels cross. Default: the first."),
        sort: z.enum(['size', 'id']).default('size').describe('The largest sum first, or by unique_id.'),
        ...pageQuery,
      },
    },
    (query) => {
      const snapshot = snapshotOf(feed, query.run);
      const node = nodeOf(snapshot, query);
      const sets = snapshot.childrenOf(node);
      const by = query.by ?? [...sets.keys()].at(0) ?? null;
      const set = by === null ? new Int32Array() : sets.get(by);
      if (!set) {
        const others = sets.size > 0 ? `only at ${[...sets.keys()].join(', ')}` : 'or at any other';
        throw new Refusal('NOT_FOUND', `This node has no children at level ${quote(by)}, ${others}.`);
      }
      const sorted = query.sort === 'size' ? snapshot.largestFirst(node, set) : set;
      const page = pageOf(snapshot, '/api/children', query, sorted);
      const whole = snapshot.sumOf(node);
      const nodes = page.nodes.map((child) => ({ ...child, share: whole === 0 ? null : child.sum! / whole }));
      return { ...page, by, nodes };
    },
  ),
];

function nodeOf(snapshot: Snapshot, { level, id }: { level?: string; id?: string }): number {
  const [node] = rangeOf(snapshot, level, id);
  if (id !== undefined || node === 0) return node;
  throw new Refusal('BAD_INPUT', `Give the id of a node at level ${quote(level)}. /api/nodes lists them.`);
}

/** The link to the next page names the run, so that a reader who follows it cannot cross into another unawares. */
function pageOf(snapshot: Snapshot, path: string, query: { offset: number; limit: number }, nodes: Int32Array) {
  const end = query.offset + query.limit;
  return {
    ...stampOf(snapshot),
    total: nodes.length,
    next: end < nodes.length ? linkTo(path, { ...query, offset: end, run: snapshot.run.run }) : null,
    nodes: Array.from(nodes.subarray(query.offset, end), (node) => summaryOf(snapshot, node)),
  };
}
