import type { Diagnostics } from '../core/reconcile/types.js';
import type { Batch } from './batch.js';
import { countFindings } from './findings.js';
import { tally, type Run } from './run.js';

/** What a batch forecast did, as plain data. */
export interface ForecastSummary {
  readonly origin: string;
  readonly frequency: string;
  readonly horizon: number;
  readonly nodes: number;
  readonly leaves: number;
  readonly levels: readonly { readonly level: string; readonly nodes: number }[];
  /** Nodes by model family, and by the reason for a fallback. */
  readonly models: Readonly<Record<string, number>>;
  readonly fallbacks: Readonly<Record<string, number>>;
  /** Cells of the leaves' histories that had no row, and that had a row with no value. */
  readonly filled: { readonly missing: number; readonly unknown: number };
  /** Rows that met another for their series and period, and rows dropped as repeats of an id. */
  readonly duplicates: number;
  readonly repeats: number;
  readonly diagnostics: Diagnostics;
  /** What was set aside, borrowed or doubted, by kind. */
  readonly findings: Readonly<Record<string, number>>;
}

export function summaryOf({ calendar, history }: Batch, run: Run): ForecastSummary {
  const { hierarchy, facts } = run;
  const { levelOffsets, structure } = hierarchy;
  return {
    ...{ origin: calendar.label(run.origin), frequency: calendar.name, horizon: run.plan.horizon },
    ...{ nodes: hierarchy.size, leaves: hierarchy.leaves.length },
    levels: structure.levels.map((level, at) => ({ level, nodes: levelOffsets[at + 1] - levelOffsets[at] })),
    models: tally(run.models.map((label) => label.split('(')[0])),
    fallbacks: tally(run.fallbacks),
    filled: { missing: facts.missing, unknown: facts.unknown },
    ...{ duplicates: history.duplicates, repeats: history.repeats, diagnostics: run.reconciled.diagnostics },
    findings: countFindings(run),
  };
}

/** What reading, fitting and reconciling have to tell the user, in whole sentences. */
export function notesOf(batch: Batch, { facts, reconciled }: Run): string[] {
  const failure = facts.problem === undefined ? [] : [`A model failed, and fell back, for ${facts.problem}`];
  return [...batch.notes, ...failure, ...reconciled.diagnostics.warnings];
}
