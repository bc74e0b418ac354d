/** How a forecast was made, in the words of a workbook's sheet about itself. */
import type { Adjustment } from '../core/adjust/adjustment.js';
import type { PlanFacts } from '../table/workbook/plan-layout.js';

/** A batch's summary and a run's record can both give these. */
export interface RunFacts {
  readonly origin: string;
  readonly frequency: string;
  readonly horizon: number;
  readonly nodes: number;
  readonly diagnostics: { readonly method: string; readonly warnings: readonly string[] };
  readonly fallbacks: Readonly<Record<string, number>>;
  readonly filled: { readonly missing: number; readonly unknown: number };
  readonly models?: Readonly<Record<string, number>>;
  readonly run?: number;
  readonly reasons?: readonly string[];
  readonly publishedAt?: string;
}

export function planFacts(
  run: RunFacts,
  adjustments: readonly Adjustment[],
  notes = run.diagnostics.warnings,
): PlanFacts {
  const counted = (counts: Readonly<Record<string, number>> = {}): string =>
    Object.entries(counts)
      .map(([name, nodes]) => `${name}: ${nodes}`)
      .join(', ');
  const madeAt = run.publishedAt ?? new Date().toISOString();
  const lines: [string, string | undefined][] = [
    ['Forecast', `${run.horizon} periods ahead, by ${run.frequency}, for ${run.nodes} nodes in all`],
    ['Actuals up to', run.origin],
    ['Made at', `${madeAt.slice(0, 16).replace('T', ' ')} UTC, by Treecast`],
    ['Run', run.run === undefined ? undefined : [run.run, ...(run.reasons ?? [])].join(', ')],
    ['Nodes by model', counted(run.models)],
    ['Nodes by fallback', counted(run.fallbacks)],
    ['Reconciled by', run.diagnostics.method],
    ['Filled in', `${run.filled.missing} periods with no row, and ${run.filled.unknown} with no value`],
    ['Details', "base is a node's own forecast, before reconciling; lo-80 to hi-80 should hold 80% of actuals"],
    ...notes.map((note): [string, string] => ['Note', note]),
  ];
  return { about: lines.filter((line): line is [string, string] => Boolean(line[1])), adjustments };
}
