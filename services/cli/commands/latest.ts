import type { CommandDefinition } from '../command.js';
import { describeRun } from '../describe-run.js';
import { say } from '../terminal.js';

export const command: CommandDefinition<{ out?: string }> = {
  summary: "write the stream's newest run, or with --origin its last from a past period, as a forecast table",
  examples: [
    'treecast latest',
    'treecast latest --origin 2024-03',
    'treecast latest --brokers localhost:9092 --out forecasts.parquet',
  ],
  groups: ['Log', 'Stream'],
  declare: (command) =>
    command.option(
      '-o, --out <file>',
      'where to write, in the format that its extension names (default: CSV on standard output)',
    ),

  async run({ flags: { out }, settings, options }) {
    const { checkOutput, writeTable } = await import('../../../shared/table/write-table.js');
    const { requireLatest } = await import('../require-latest.js');
    const { forecastTable } = await import('../../../shared/engine/forecast-table.js');
    const { gridOfPublished } = await import('../../../shared/stream/client/published-grid.js');
    checkOutput(out, settings);
    const run = await requireLatest(options);
    const { planFacts } = await import('../../../shared/engine/plan-facts.js');
    const { adjustmentsIn } = await import('../../../shared/stream/client/adjust.js');
    const facts = planFacts(run, run.adjustments ? await adjustmentsIn(run, options) : []);
    await writeTable(forecastTable(gridOfPublished(run)), out, settings, facts);
    say(describeRun(run));
  },
};
