import type { RollupOptions } from '../../../shared/api/aggregate/rollup.js';
import { STATISTIC_NAMES } from '../../../shared/core/hierarchy/statistics.js';
import type { CommandDefinition } from '../command.js';
import { collectStats } from '../stat-flag.js';
import { count, say } from '../terminal.js';

export const command: CommandDefinition<Pick<RollupOptions, 'stats' | 'attributes'> & { out?: string }> = {
  summary: 'count and sum rows at every node of a tree; no time column is needed',
  examples: [
    'treecast rollup staff.csv --tree departments.csv',
    'treecast rollup staff.csv --tree departments.csv --stats salary=sum,mean --stats title=distinct --attributes name',
  ],
  groups: ['Hierarchy', 'Data'],
  declare(command) {
    command
      .argument('<data>', 'a table whose rows each name a node, or - for standard input')
      .option('-o, --out <file>', 'where to write; the extension gives the format (default: standard output)')
      .option(
        '--stats <column=statistics>',
        `reduce a column by ${STATISTIC_NAMES}; may be repeated (default: the value column's sum)`,
        collectStats,
      )
      .option('--attributes <columns>', 'columns of the tree to show beside each node');
  },
  async run({ data, flags: { out, stats, attributes }, settings, options }) {
    const { checkOutput } = await import('../../../shared/table/write-table.js');
    const { rollup } = await import('../../../shared/api/aggregate/rollup.js');
    checkOutput(out, settings);
    const result = await rollup(data, { ...options, stats, attributes });
    await result.write(out ?? '-', settings);
    say(...result.notes, `Rolled up to ${count(result.rowCount, 'node')}.`);
  },
};
