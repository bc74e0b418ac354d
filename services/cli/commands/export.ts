import type { CommandDefinition } from '../command.js';
import { count, say } from '../terminal.js';

const INGEST_PATIENCE_MS = 2000;

export const command: CommandDefinition<{ out?: string }> = {
  summary: "write the stream's history as a table that send and forecast take",
  examples: ['treecast export --out history.parquet', 'treecast export --name old | treecast send - --name new'],
  groups: ['Log', 'Stream'],
  declare: (command) =>
    command.option(
      '-o, --out <file>',
      'where to write, in the format that its extension names (default: CSV on standard output)',
    ),

  async run({ flags: { out }, settings }) {
    const { checkOutput, writeTable } = await import('../../../shared/table/write-table.js');
    const { withLog } = await import('../../../shared/stream/client/client.js');
    const { exportHistory } = await import('../../../shared/stream/repair/export.js');
    const { lastClosedOf, viewStream } = await import('../../../shared/stream/repair/stream-view.js');
    checkOutput(out, settings);
    await withLog(settings, false, async (log) => {
      const view = await viewStream(log, settings, INGEST_PATIENCE_MS);
      const parts = await exportHistory(view);
      await writeTable(parts, out, settings);
      const closed = lastClosedOf(view);
      const rows = parts.reduce((sum, { rowCount }) => sum + rowCount, 0);
      say(
        `Exported ${count(rows, 'row')}. ${closed === undefined ? 'No period is closed' : `The last closed period is ${view.calendar.label(closed)}`}.`,
      );
      if (view.unread > 0)
        say(`Ingest has yet to read ${count(view.unread, 'offset')}, whose rows are not among them.`);
    });
  },
};
