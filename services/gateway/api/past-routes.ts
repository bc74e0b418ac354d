/** Reading past runs: which are kept, what they said of a node, and what has changed since. */
import { z } from 'zod';
import { changesBetween, type Changes, type Side } from '../../../shared/core/scoring/changes.js';
import { entryFor } from '../../../shared/stream/past/past-runs.js';
import { levelAt } from '../../../shared/stream/past/run-columns.js';
import type { Feed } from '../feed.js';
import { trackRecordOf } from '../hindsight.js';
import { findNode } from '../node-index.js';
import { Refusal } from '../refusal.js';
import type { Snapshot } from '../snapshot.js';
import * as schemas from './planning-schemas.js';
import { route, type Route } from './route.js';
import { linkTo, pageQuery, rangeOf, RUN_REFUSALS as refusals, runQuery, snapshotOf } from './selection.js';
import { keyedNameOf, stampOf } from './views.js';

export function pastRoutes(feed: Feed): Route[] {
  /** The last comparison asked for, so that its pages are not ranked again. */
  let ranked: { key: string; changes: Changes } | undefined;
  return [
    route(
      {
        name: 'getOrigins',
        path: '/api/origins',
        summary: 'The origins whose last run is kept, newest first',
        query: runQuery,
        answer: schemas.origins,
        refusals,
      },
      (query) => {
        const snapshot = snapshotOf(feed, query.run);
        const runs = [snapshot.run, ...(snapshot.run.pastRuns ?? []).toReversed()];
        const origins = runs.map(({ origin, run, publishedAt, nodes }) => ({ origin, run, publishedAt, nodes }));
        return { ...stampOf(snapshot), origins };
      },
    ),

    route(
      {
        name: 'getPast',
        path: '/api/past',
        summary: "A node's forecasts from past origins, newest first, beside the actuals",
        query: {
          level: z.string().optional().describe("The node's level. It is needed only if several levels have the id."),
          id: z.string().optional().describe("The node's unique_id. Default: the first of the level, or the top."),
          ...runQuery,
        },
        answer: schemas.past,
        refusals,
      },
      ({ level, id, run }) => {
        const snapshot = snapshotOf(feed, run);
        const [node] = rangeOf(snapshot, level, id);
        const values = snapshot.actualsOf(node);
        const actuals = new Map(snapshot.pastPeriods(values.length).map((ds, at) => [ds, values[at]]));
        const past = snapshot.past.runs.toReversed().flatMap((each) => {
          const start = snapshot.past.startIn(each, node);
          if (start < 0) return [];
          const points = each.periods.map((ds, step) => ({
            ds,
            forecast: each.forecast[start + step],
            unadjusted: each.unadjusted?.[start + step],
            y: actuals.get(ds) ?? null,
          }));
          return { origin: each.origin, run: each.run, points };
        });
        const name = { level: snapshot.levelOf(node), unique_id: snapshot.columns.ids[node] };
        return { ...stampOf(snapshot), ...name, past, record: trackRecordOf(snapshot, node) };
      },
    ),

    route(
      {
        name: 'getComparison',
        path: '/api/compare',
        summary: 'The forecasts from two origins side by side, largest changes first',
        query: {
          before: z.string().default('previous').describe('An origin.'),
          after: z.string().optional().describe('Another. Default: that of the run being served.'),
          level: z.string().optional().describe('Only this level.'),
          ...pageQuery,
        },
        answer: schemas.comparison,
        refusals,
      },
      (query) => {
        const snapshot = snapshotOf(feed, query.run);
        const { level, offset, limit } = query;
        rangeOf(snapshot, level);
        const [before, after] = [query.before, query.after].map((origin) => sideOf(snapshot, origin));
        const key = `${before.run} ${after.run}`;
        if (ranked?.key !== key) ranked = { key, changes: changesBetween(before, after, 'node') };
        const { changes } = ranked;
        const rows = changes.order.filter((row) => level === undefined || changes.levelOf(row) === level);
        const end = offset + limit;
        return {
          ...stampOf(snapshot),
          before: before.origin,
          after: after.origin,
          periods: changes.periods,
          total: rows.length,
          next: end < rows.length ? linkTo('/api/compare', { ...query, offset: end, run: snapshot.run.run }) : null,
          // JSON writes NaN as null.
          changes: Array.from(rows.subarray(offset, end), (row) => ({
            ...withKeys(snapshot, changes.nameOf(row)),
            before: changes.before[row],
            after: changes.after[row],
            change: changes.changeOf(row),
            percent: changes.percentOf(row),
          })),
        };
      },
    ),
  ];
}

function withKeys(snapshot: Snapshot, { level = '', unique_id }: ReturnType<Changes['nameOf']>) {
  const node = findNode(snapshot.columns, snapshot.run.levels.indexOf(level), unique_id);
  return node < 0 ? { level, unique_id, keys: {} } : keyedNameOf(snapshot, node);
}

function sideOf(snapshot: Snapshot, origin: string | undefined): Side & { run: number; origin: string } {
  const entry = origin === undefined ? undefined : entryFor(snapshot.run, origin);
  const { ids, levelOffsets, blocks } = snapshot.columns;
  const [{ periods, fields }] = blocks;
  const side = entry
    ? snapshot.past.runs.find(({ run }) => run === entry.run)
    : { ...snapshot.run, ids, levelOffsets, periods: periods.map(({ ds }) => ds), forecast: fields[0][1] };
  if (!side) throw new Refusal('NOT_FOUND', `The run from ${origin} is no longer kept.`);
  return { ...side, levelOf: (node) => levelAt(side.levels, side.levelOffsets, node) };
}
