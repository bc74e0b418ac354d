/** Reads observations from files under the settings for feeds. JSON records are mapped; other tables are flat already. */
import type { Settings } from '../../config/settings.js';
import { readParts } from '../../table/read-table.js';
import type { ColumnChoice, PlacedTable, TableRequest } from '../../table/reading.js';
import type { Table, TableSource } from '../../table/table.js';
import { FileFeed } from './file-feed.js';
import { FlatFilter, refuseChangeTable, withoutReplaced } from './flat-table.js';

export interface FeedRequest extends TableRequest {
  readonly choose: NonNullable<TableRequest['choose']>;
  /** For a caller whose records follow other settings than its tables do, or who wants the records themselves. */
  readonly records?: FileFeed | undefined;
}

/** As `readParts`, with only the rows that count in the end. */
export async function readFeedParts<Part extends PlacedTable & { readonly wide: boolean }>(
  source: TableSource,
  settings: Settings,
  request: FeedRequest,
  take: (part: PlacedTable) => Part,
): Promise<{ parts: Part[]; notes: string[] }> {
  const { records = new FileFeed(settings) } = request;
  const filter = new FlatFilter(settings);
  const choose = (preview: Table, name: string): ColumnChoice => {
    if (records.isFinished) return request.choose(preview, name);
    refuseChangeTable(preview, name);
    return filter.widened(request.choose(preview, name), preview);
  };
  const read = await readParts(source, settings, { ...request, choose, records }, (part) => {
    records.hasTablesBeside ||= !records.isFinished;
    return take(records.isFinished ? part : filter.apply(part));
  });
  const flat = records.isFinished ? read.parts.slice(0, -1) : read.parts;
  const notes = [...read.notes, ...filter.notes];
  const kept = settings.duplicates === 'upsert' ? withoutReplaced(flat, settings, notes) : flat;
  const parts = [...kept, ...read.parts.slice(flat.length)];
  filter.checkRowsLeft(parts, source);
  return { parts, notes };
}
