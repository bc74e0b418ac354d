import type { ExpandOptions } from '../../../shared/api/aggregate/expand.js';
import type { CommandDefinition } from '../command.js';
import { count, say } from '../terminal.js';

export const command: CommandDefinition<Pick<ExpandOptions, 'attributes' | 'position'> & { out?: string }> = {
  summary: "repeat each row for its node of a tree and for that node's ancestors",
  examples: ['treecast expand staff.csv --tree departments.csv --attributes name --out expanded.csv'],
  groups: ['Hierarchy', 'Data'],
  declare(command) {
    command
      .argument('<data>', 'a table whose rows each name a node, or - for standard input')
      .option('-o, --out <file>', 'where to write; the extension gives the format (default: standard output)')
      .option('--attributes <columns>', 'columns of the tree to copy from each ancestor')
      .option('--position', "add each ancestor's position in the tree's file, from 0, to sort by");
  },
  async run({ data, flags: { out, attributes, position }, settings, options }) {
    const { checkOutput, writeTable } = await import('../../../shared/table/write-table.js');
    const { planExpand } = await import('../../../shared/api/aggregate/expand.js');
    const { PART_ROWS } = await import('../../../shared/api/aggregate/series-table.js');
    checkOutput(out, settings);
    const plan = await planExpand(data, { ...options, attributes, position });
    await writeTable(plan.parts(PART_ROWS), out, settings);
    say(...plan.notes, `${count(plan.inputRows, 'row')} gave ${count(plan.rowCount)}.`);
  },
};
