import { gapSolvers, type GapSolver } from './gap-solver.js';
import { historyOf, type ResidualHistory } from './history.js';
import { partsOf, type Parts } from './parts.js';
import { signedNodes } from './standing.js';
import type { BaseForecasts, Diagnostics, Names, ReconcileOptions } from './types.js';

/** What methods add to the diagnostics as they work. */
type MethodDiagnostics = {
  -readonly [Key in 'method' | 'lambda' | 'flooredVariances' | 'shortSeries' | 'nonNegative']?: Diagnostics[Key];
};

/** One reconciliation's inputs, and what is derived from them at most once. */
export class Problem {
  readonly base: BaseForecasts;
  readonly options: ReconcileOptions;
  readonly names: Names;
  readonly parts: Parts;
  /** False for the method `none` alone. */
  readonly isCoherent: boolean;
  /** 1 for each node that may go below zero, and whether any may not. */
  readonly isSigned: Uint8Array;
  readonly isNonNegative: boolean;
  readonly findings: MethodDiagnostics = {};
  readonly warnings = new Set<string>();
  #history?: ResidualHistory;
  #solvers?: (variances: Float64Array) => GapSolver;

  constructor(base: BaseForecasts, options: ReconcileOptions, names: Names, isCoherent: boolean) {
    this.base = base;
    this.options = options;
    this.names = names;
    this.parts = partsOf(base.summing, base.nodeLevels);
    this.isCoherent = isCoherent;
    this.isSigned = signedNodes(base, options, isCoherent);
    this.isNonNegative = this.isSigned.includes(0);
  }

  get history(): ResidualHistory {
    return (this.#history ??= historyOf(this.base));
  }

  get solverFor(): (variances: Float64Array) => GapSolver {
    return (this.#solvers ??= gapSolvers(this.parts, (warning) => this.warnings.add(warning)));
  }
}
