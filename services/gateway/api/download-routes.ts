/** The newest run as the table that `treecast latest` writes, or as its workbook. */
import { finished, Readable } from 'node:stream';
import { setImmediate as breathe } from 'node:timers/promises';
import { z } from 'zod';
import { forecastTable } from '../../../shared/engine/forecast-table.js';
import { pickNodes } from '../../../shared/engine/pick-nodes.js';
import { planFacts } from '../../../shared/engine/plan-facts.js';
import type { Table } from '../../../shared/table/table.js';
import { WORKBOOK_TYPE, type PlanFacts } from '../../../shared/table/workbook/plan-layout.js';
import { piecesOf } from '../../../shared/table/write-table.js';
import type { Feed } from '../feed.js';
import { Refusal } from '../refusal.js';
import { route, type Route } from './route.js';
import { overlaps, rangeOf, RUN_REFUSALS, runQuery, snapshotOf } from './selection.js';

/** A download keeps its run in memory however many newer ones come, so their number and their stalls are bounded. */
const MAX_DOWNLOADS = 8;
const STALL_MS = 60_000;
const ROWS_IN_PART = 8192;

const FORMATS = [
  { name: 'downloadCsv', extension: 'csv', type: 'text/csv; charset=utf-8' },
  { name: 'downloadArrow', extension: 'arrow', type: 'application/vnd.apache.arrow.file' },
  { name: 'downloadWorkbook', extension: 'xlsx', type: WORKBOOK_TYPE },
] as const;

const query = {
  level: z.string().optional().describe('Only this level.'),
  id: z.string().optional().describe('Only the node with this unique_id.'),
  below: z.stringbool().optional().describe('With true, the node and all that lie under it.'),
  ...runQuery,
};

export function downloadRoutes(feed: Feed): Route[] {
  let open = 0;
  return FORMATS.map(({ name, extension, type }) =>
    route(
      {
        ...{ name, path: `/api/forecasts.${extension}`, query, answer: type, refusals: RUN_REFUSALS },
        summary: 'The forecasts of a run, a level, a node or a branch. The header Treecast-Run names the run',
      },
      async ({ level, id, below, run }, _, reply) => {
        const snapshot = snapshotOf(feed, run);
        const [from, to] = rangeOf(snapshot, level, id);
        if (below && id === undefined && from > 0) throw new Refusal('BAD_INPUT', 'With below, give the id of a node.');
        if (open >= MAX_DOWNLOADS) throw new Refusal('TOO_MANY', `${open} downloads are under way. Try again soon.`);
        open++;
        finished(reply.raw, () => open--);
        const grid = below
          ? pickNodes(snapshot.grid(0, snapshot.run.nodes), snapshot.below(from))
          : snapshot.grid(from, to);
        const applied = feed.trail.appliedIn(snapshot.run);
        const facts = planFacts(snapshot.run, id === undefined ? applied : applied.filter(overlaps(snapshot, from)));
        const body = await bodyOf(forecastTable(grid, ROWS_IN_PART), extension, facts);
        reply.raw.setTimeout(STALL_MS, () => reply.raw.destroy());
        reply.type(type).header('treecast-run', snapshot.run.run);
        reply.header('content-disposition', `attachment; filename="forecasts-run-${snapshot.run.run}.${extension}"`);
        return body;
      },
    ),
  );
}

/** CSV is always guarded here: a download is what gets opened in a spreadsheet. The others have the ids as they are. */
async function bodyOf(parts: Iterable<Table>, format: 'csv' | 'arrow' | 'xlsx', facts: PlanFacts): Promise<Readable> {
  const pieces = await piecesOf(parts, format, { formulaGuard: true }, facts);
  async function* politely(): AsyncGenerator<string | Uint8Array> {
    for await (const piece of pieces) {
      yield piece;
      await breathe();
    }
  }
  return Readable.from(politely(), { objectMode: false });
}
