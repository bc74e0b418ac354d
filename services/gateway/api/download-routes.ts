/** The newest run as the table that `treecast latest` writes. */
import { Readable } from 'node:stream';
import { setImmediate as breathe } from 'node:timers/promises';
import { z } from 'zod';
import { forecastTable } from '../../../shared/engine/forecast-table.js';
import type { Table } from '../../../shared/table/table.js';
import { delimitedPieces } from '../../../shared/table/text/write-text.js';
import type { Feed } from '../feed.js';
import { Refusal } from '../refusal.js';
import { route, type Route } from './route.js';
import { rangeOf, RUN_REFUSALS, runQuery, snapshotOf } from './selection.js';

/** A download keeps its run in memory however many newer ones come, so their number and their stalls are bounded. */
const MAX_DOWNLOADS = 8;
const STALL_MS = 60_000;
const ROWS_IN_PART = 8192;

const FORMATS = [
  { name: 'downloadCsv', extension: 'csv', type: 'text/csv; charset=utf-8' },
  { name: 'downloadArrow', extension: 'arrow', type: 'application/vnd.apache.arrow.file' },
] as const;

const query = {
  level: z.string().optional().describe('Only this level.'),
  id: z.string().optional().describe('Only the node with this unique_id.'),
  ...runQuery,
};

export function downloadRoutes(feed: Feed): Route[] {
  let open = 0;
  return FORMATS.map(({ name, extension, type }) =>
    route(
      {
        ...{ name, path: `/api/forecasts.${extension}`, query, answer: type, refusals: RUN_REFUSALS },
        summary: 'The forecast table of a run, a level or a node. The header Treecast-Run names the run',
      },
      ({ level, id, run }, _, reply) => {
        const snapshot = snapshotOf(feed, run);
        const range = rangeOf(snapshot, level, id);
        if (open >= MAX_DOWNLOADS) throw new Refusal('TOO_MANY', `${open} downloads are under way. Try again soon.`);
        const body = Readable.from(piecesOf(forecastTable(snapshot.grid(...range), ROWS_IN_PART), extension), {
          objectMode: false,
        });
        open++;
        body.once('close', () => open--);
        reply.raw.setTimeout(STALL_MS, () => reply.raw.destroy());
        reply.type(type).header('treecast-run', snapshot.run.run);
        reply.header('content-disposition', `attachment; filename="forecasts-run-${snapshot.run.run}.${extension}"`);
        return body;
      },
    ),
  );
}

/** CSV is always guarded here: a download is what gets opened in a spreadsheet. Arrow has the ids as they are. */
async function* piecesOf(parts: Iterable<Table>, extension: 'csv' | 'arrow'): AsyncGenerator<string | Uint8Array> {
  const pieces =
    extension === 'csv'
      ? delimitedPieces(parts, ',', true)
      : (await import('../../../shared/table/arrow/write-arrow.js')).arrowPieces(parts);
  for (const piece of pieces) {
    yield piece;
    await breathe();
  }
}
