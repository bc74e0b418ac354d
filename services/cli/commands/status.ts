import type { CommandDefinition } from '../command.js';
import { describeRun } from '../describe-run.js';
import { count, harmless } from '../terminal.js';

const SHOWN_REPAIRS = 5;

export const command: CommandDefinition<{ json?: boolean }> = {
  summary: "show the stream's watermark, lag and last run, and what the next run is waiting for",
  examples: ['treecast status', 'treecast status --brokers localhost:9092 --json'],
  groups: ['Log', 'Stream'],
  declare: (command) => command.option('--json', 'print one JSON object'),

  async run({ flags, options }) {
    const { status } = await import('../../../shared/stream/client/client.js');
    const found = await status(options);
    if (flags.json) return console.log(JSON.stringify(found));
    const { watermark, closed, lag, partitions, lastRun, openRun, waiting, problems, rejected, warnings, repairs } =
      found;
    const lagging = partitions
      .filter((partition) => partition.lag > 0)
      .map(
        ({ partition, source, lag }) =>
          `${source ? `${source.topic} ` : ''}partition ${source?.partition ?? partition}: ${count(lag)}`,
      );
    const lines = [
      ['Watermark', watermark ?? 'none yet'],
      ['Closed up to', closed ?? 'nothing yet'],
      ['Lag', `${count(lag, 'offset')}${lag > 0 ? ` (${lagging.join(', ')})` : ''}`],
      ['Last run', lastRun ? describeRun(lastRun) : 'none yet'],
      ...(openRun ? [['Open run', `${openRun.run}, since ${openRun.openedAt}`]] : []),
      ['Waiting for', waiting.detail],
      ...(rejected
        ? [['Rejected', `${count(rejected.rows, 'row')} in all, the latest at ${rejected.at}: ${rejected.reason}`]]
        : []),
      ...(found.filtered > 0 ? [['Filtered out', `${count(found.filtered, 'row')} in all`]] : []),
      ...repairs
        .slice(-SHOWN_REPAIRS)
        .map(({ repair, at, by, reason, summary, isPending }) => [
          `Repair ${repair}`,
          `${summary} (${[isPending && 'pending', at, by, reason].filter(Boolean).join(', ')})`,
        ]),
      ...warnings.map((warning) => ['Warning', warning]),
      ...problems.map((problem) => ['Problem', problem]),
    ];
    for (const [name, text] of lines) console.log(`${name.padEnd(14)}${harmless(text)}`);
  },
};
