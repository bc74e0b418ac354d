import { z } from 'zod';
import type { Feed } from '../feed.js';
import * as schemas from './planning-schemas.js';
import { route, type Route } from './route.js';
import { linkTo, pageQuery, rangeOf, RUN_REFUSALS, snapshotOf, wholeNumber } from './selection.js';
import { keyedNameOf, stampOf } from './views.js';

export const attentionRoute = (feed: Feed): Route =>
  route(
    {
      name: 'getAttention',
      path: '/api/attention',
      summary: 'What needs attention: six lists, each with the largest volume at stake first',
      query: {
        kind: z.enum(schemas.ATTENTION_KINDS).optional().describe('Only this list.'),
        level: z.string().optional().describe('Only this level. Without it, a child may stand for its parent.'),
        ...pageQuery,
        limit: wholeNumber.min(1).max(1000).default(5).describe('The most in each list.'),
      },
      answer: schemas.attention,
      refusals: RUN_REFUSALS,
    },
    (query) => {
      const snapshot = snapshotOf(feed, query.run);
      const range = query.level === undefined ? undefined : rangeOf(snapshot, query.level);
      const end = query.offset + query.limit;
      const lists = (query.kind ? [query.kind] : schemas.ATTENTION_KINDS).map((kind) => {
        const list = feed.attention.get(kind)!;
        const nodes = list.nodes(range);
        const following = { ...query, kind, offset: end, run: snapshot.run.run };
        return {
          kind,
          total: nodes.length,
          next: end < nodes.length ? linkTo('/api/attention', following) : null,
          items: Array.from(nodes.subarray(query.offset, end), (node) => ({
            ...keyedNameOf(snapshot, node),
            ...list.concernOf(node),
          })),
        };
      });
      return { ...stampOf(snapshot), previous: snapshot.past.previous?.origin ?? null, lists };
    },
  );
