import type { Settings } from '../../../shared/config/settings.js';
import type { ForecastSummary } from '../../../shared/engine/summary.js';
import { textColumn } from '../../../shared/table/columns.js';
import type { Table } from '../../../shared/table/table.js';
import type { CommandDefinition } from '../command.js';
import { count, listCounts, progressBar, say } from '../terminal.js';

const FINDINGS_TOLD = 3;

export const command: CommandDefinition<{ out?: string; findings?: string }> = {
  summary: 'forecast every level of a hierarchy from a file, so that the forecasts add up',
  examples: [
    'treecast forecast sales.csv --levels "State/Region * Purpose" --horizon 8 --out forecasts.csv',
    'treecast forecast load.parquet --levels Zone --frequency hour --missing interpolate',
    'treecast forecast sales.csv --config treecast.yaml --origin 2024-12',
  ],
  groups: ['Hierarchy', 'Data', 'Feed', 'Series', 'Forecast', 'Model', 'Reconciliation', 'Adjustment'],
  declare: (command) =>
    command
      .argument('<data>', 'bottom-level observations: a file, or - for standard input')
      .option(
        '-o, --out <file>',
        'where to write, in the format that its extension names (default: CSV on standard output)',
      )
      .option('--findings <file>', 'where to write what was set aside, borrowed or doubted for each node'),

  async run({ data, flags: { out, findings }, settings }) {
    const { checkOutput, writeTable } = await import('../../../shared/table/write-table.js');
    const { withExecutor } = await import('../../../shared/engine/executor.js');
    checkOutput(out, settings);
    if (findings !== undefined) checkOutput(findings, {});
    const bar = progressBar('Forecasting');
    const { batch, run } = await withExecutor(settings, async (executor) => {
      const { forecastBatch, loadBatch } = await import('../../../shared/engine/batch.js');
      const batch = await loadBatch(data, settings);
      return { batch, run: await forecastBatch(batch, { executor, onProgress: bar.update }) };
    }).finally(bar.clear);

    const { forecastTable, gridOf } = await import('../../../shared/engine/forecast-table.js');
    const { notesOf, summaryOf } = await import('../../../shared/engine/summary.js');
    const { planFacts } = await import('../../../shared/engine/plan-facts.js');
    const facts = planFacts(summaryOf(batch, run), run.adjustments ?? [], notesOf(batch, run));
    await writeTable(forecastTable(gridOf(run, batch.calendar)), out, settings, facts);
    const found = (await import('../../../shared/engine/findings.js')).findingsTable(run, batch.calendar);
    if (findings !== undefined) await writeTable([found], findings, {});
    say(
      ...notesOf(batch, run),
      ...describe(summaryOf(batch, run), settings),
      ...(findings === undefined ? tell(found) : []),
      ...[out, findings].flatMap((file) => (file === undefined ? [] : `Wrote ${file}.`)),
    );
  },
};

/** Nodes come top first, so these are the findings of the highest. */
function tell(findings: Table): string[] {
  const [ids, times, texts] = ['unique_id', 'ds', 'text'].map((name) => textColumn(findings, name));
  const lines = Array.from({ length: Math.min(findings.rowCount, FINDINGS_TOLD) }, (_, row) => {
    const [id, ds, text] = [ids, times, texts].map(({ dictionary, codes }) => dictionary[codes[row]]);
    return `  ${id}, ${ds}: ${text}`;
  });
  return findings.rowCount > FINDINGS_TOLD ? [...lines, '  --findings FILE writes them all.'] : lines;
}

function describe(summary: ForecastSummary, { missing, duplicates }: Settings): string[] {
  const { nodes, leaves, levels, horizon, frequency, origin, filled, diagnostics } = summary;
  const lambda = diagnostics.lambda === undefined ? '' : ` (λ = ${diagnostics.lambda.toFixed(3)})`;
  const fallbacks = listCounts(summary.fallbacks);
  const findings = listCounts(summary.findings);
  const lines = [
    `Forecast ${count(nodes, 'node')} (${count(leaves, 'leaf', 'leaves')}, ${count(levels.length, 'level')}) ` +
      `${count(horizon, 'period')} ahead, by ${frequency}, from ${origin}, in ${(performance.now() / 1000).toFixed(1)} s.`,
    `Models: ${listCounts(summary.models)}.${fallbacks && ` Fallbacks: ${fallbacks}.`} Reconciled by ${diagnostics.method}${lambda}.`,
    filled.missing > 0 &&
      `Filled ${count(filled.missing, 'missing period')} ${missing === 'zero' ? 'with zero' : 'by interpolation'}.`,
    filled.unknown > 0 && `Interpolated ${count(filled.unknown, 'empty value')}.`,
    summary.duplicates > 0 &&
      `${count(summary.duplicates, 'row')} shared a series and period with another (duplicates: ${duplicates}).`,
    summary.repeats > 0 && `Dropped ${count(summary.repeats, 'row')} with a repeated id.`,
    diagnostics.flooredVariances &&
      `Floored the variance of ${count(diagnostics.flooredVariances, 'node')} whose residuals do not vary.`,
    findings !== '' && `Findings: ${findings}.`,
  ];
  return lines.filter((line) => typeof line === 'string');
}
