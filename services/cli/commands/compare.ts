import { existsSync } from 'node:fs';
import { Option } from 'commander';
import type { Options } from '../../../shared/config/settings.js';
import type { Data } from '../../../shared/table/table-result.js';
import type { CommandDefinition } from '../command.js';
import { describeRun } from '../describe-run.js';
import { say } from '../terminal.js';

export const command: CommandDefinition<{ out?: string; by: 'period' | 'node' }> = {
  summary: "set two forecasts side by side, from files or the stream's origins, largest changes first",
  examples: [
    'treecast compare last-week.csv this-week.csv --out changes.xlsx',
    'treecast compare --by node',
    'treecast compare 2024-03 latest --brokers localhost:9092',
  ],
  groups: ['Log', 'Stream'],
  declare: (command) =>
    command
      .argument('[before]', "a file, an origin, or the stream's previous or latest run", 'previous')
      .argument('[after]', 'likewise', 'latest')
      .addOption(
        new Option('--by <rows>', 'a row for each node and period, or for each node')
          .choices(['period', 'node'])
          .default('period'),
      )
      .option(
        '-o, --out <file>',
        'where to write, in the format that its extension names (default: CSV on standard output)',
      ),

  async run({ args: [before = 'previous', after = 'latest'], flags: { out, by }, settings, options }) {
    const { checkOutput, writeTable } = await import('../../../shared/table/write-table.js');
    const { compare } = await import('../../../shared/api/compare/compare.js');
    checkOutput(out, settings);
    const result = await compare(await dataOf(before, options), await dataOf(after, options), { ...options, by });
    await writeTable([result.table], out, settings);
    say(...result.notes, ...(out === undefined ? [] : [`Wrote ${out}.`]));
  },
};

/** Every period has a digit and no extension, so a mistyped path is reported as one. */
async function dataOf(name: string, options: Options): Promise<Data> {
  const isWord = name === 'latest' || name === 'previous';
  if (existsSync(name) || (!isWord && (!/\d/.test(name) || /\.[a-z]+$/i.test(name)))) return name;
  const { requireLatest } = await import('../require-latest.js');
  const { gridOfPublished } = await import('../../../shared/stream/client/published-grid.js');
  const { forecastTable } = await import('../../../shared/engine/forecast-table.js');
  const { TableResult } = await import('../../../shared/table/table-result.js');
  const run = await requireLatest({ ...options, origin: name === 'latest' ? undefined : name });
  say(describeRun(run));
  const grid = gridOfPublished(run);
  const [table] = forecastTable({ ...grid, blocks: grid.blocks.slice(0, 1) }, Infinity);
  return new TableResult(table);
}
