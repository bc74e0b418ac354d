/** Making, withdrawing and listing adjustments. */
import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { messageOf } from '../../../shared/core/errors.js';
import { readAdjustments } from '../../../shared/input/adjustments/read-adjustments.js';
import type { PlacedAdjustment } from '../../../shared/input/adjustments/rows.js';
import { makeAdjustments, withdrawAdjustments } from '../../../shared/stream/adjustments/editor.js';
import type { AdjustmentEntry } from '../../../shared/stream/adjustments/trail.js';
import { WORKBOOK_TYPE } from '../../../shared/table/workbook/plan-layout.js';
import type { GatewayContext } from '../context.js';
import type { Feed } from '../feed.js';
import { findNode } from '../node-index.js';
import { Refusal } from '../refusal.js';
import * as schemas from './planning-schemas.js';
import { route, type Route } from './route.js';
import { linkTo, overlaps, pageQuery, rangeOf, RUN_REFUSALS, snapshotOf } from './selection.js';

/** A workbook unpacks to about six times its size. */
const MOST_SWELLING = 16;

const refusals = ['NOT_FOUND', 'TOO_LARGE', 'BAD_TYPE', 'UNAVAILABLE'] as const;

export function adjustmentRoutes({ log, settings }: GatewayContext, feed: Feed): Route[] {
  const { trail } = feed;
  return [
    route(
      {
        name: 'getAdjustments',
        path: '/api/adjustments',
        summary: 'Every adjustment, newest first, with whether it helped',
        answer: schemas.adjustments,
        refusals: RUN_REFUSALS,
        query: {
          level: z.string().optional().describe('Only those made on nodes of this level.'),
          id: z.string().optional().describe('Only those made on the node with this unique_id.'),
          reach: z.stringbool().optional().describe('With true, also those on other nodes that move this one.'),
          state: schemas.state.optional().describe('Only those in this state.'),
          ...pageQuery,
        },
      },
      async (query) => {
        if (feed.outage === undefined) await trail.catchUp();
        const snapshot = snapshotOf(feed, query.run);
        const isNamed = ({ level, unique_id }: AdjustmentEntry): boolean =>
          level === (query.level ?? level) && unique_id === (query.id ?? unique_id);
        const wanted = trail
          .list(snapshot.run)
          .filter(query.reach ? overlaps(snapshot, rangeOf(snapshot, query.level, query.id)[0]) : isNamed)
          .filter(({ state }) => state === (query.state ?? state));
        const end = query.offset + query.limit;
        const next = end < wanted.length ? linkTo('/api/adjustments', { ...query, offset: end }) : null;
        return { total: wanted.length, next, adjustments: wanted.reverse().slice(query.offset, end) };
      },
    ),

    route(
      {
        name: 'postAdjustments',
        path: '/api/adjustments',
        summary: 'Make adjustments, all or none. The answer comes once they are durable, and a run follows',
        answer: schemas.adjusted,
        refusals,
        query: {
          by: z.string().optional().describe('For those that name nobody.'),
          reason: z.string().optional().describe('For those that give none.'),
        },
        body: {
          'application/json': z.union([schemas.newAdjustment, z.array(schemas.newAdjustment)]),
          [WORKBOOK_TYPE]: z
            .string()
            .meta({ format: 'binary', description: 'A downloaded workbook, with cells edited.' }),
        },
      },
      async (signature, request, reply) => {
        const given = await adjustmentsIn(request, settings.bodyLimit);
        const { run, columns } = snapshotOf(feed, undefined);
        const hasNode = (level: string, id: string): boolean => findNode(columns, run.levels.indexOf(level), id) >= 0;
        const result = await makeAdjustments({ log, settings, trail, run }, given, hasNode, signature);
        reply.code(202);
        return result;
      },
    ),

    route(
      {
        name: 'postWithdrawal',
        path: '/api/withdrawals',
        summary: 'Take an adjustment back. It stays in the list, and a run follows',
        answer: schemas.adjusted,
        refusals,
        query: {},
        body: { 'application/json': schemas.withdrawal },
      },
      async (_, request, reply) => {
        const { data } = schemas.withdrawal.safeParse(jsonIn(request));
        if (!data)
          throw new Refusal('BAD_INPUT', 'Send the id of an adjustment, and if you like by and reason, as text.');
        const { run } = snapshotOf(feed, undefined);
        const result = await withdrawAdjustments({ log, settings, trail, run }, [data.id], data);
        reply.code(202);
        return result;
      },
    ),
  ];
}

async function adjustmentsIn(request: FastifyRequest, bodyLimit: number): Promise<PlacedAdjustment[]> {
  if (request.headers['content-type']?.toLowerCase().startsWith(WORKBOOK_TYPE)) {
    const { readEditedWorkbook } = await import('../../../shared/input/adjustments/edited-workbook.js');
    const edits = readEditedWorkbook(request.body as Buffer, 'The workbook', MOST_SWELLING * bodyLimit);
    if (edits) return edits;
    throw new Refusal('BAD_INPUT', 'This is not a workbook that Treecast wrote. Download one, and edit its cells.');
  }
  const rows = [jsonIn(request)].flat();
  // Text would be taken for the path of a file.
  if (rows.every((row) => typeof row === 'object' && row !== null)) return readAdjustments(rows);
  throw new Refusal('BAD_INPUT', 'Send an object such as {"unique_id":"A","change":"+10%"}, or an array of them.');
}

function jsonIn({ body }: FastifyRequest): unknown {
  try {
    return JSON.parse(String(body));
  } catch (error) {
    throw new Refusal('BAD_INPUT', `The body is not JSON: ${messageOf(error)}.`);
  }
}
