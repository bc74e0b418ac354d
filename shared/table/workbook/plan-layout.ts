/** What the writer of a plan workbook and the reader of its edits agree on. docs/planning.md describes the sheets. */
import type { Adjustment } from '../../core/adjust/adjustment.js';

export const WORKBOOK_TYPE = 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet';

export const PLAN_SHEETS = {
  details: 'Details',
  adjustments: 'Adjustments',
  about: 'About',
  /** Hidden: `level, unique_id` and the forecasts as they were written, under a row of the periods' own labels. */
  baseline: 'Treecast baseline',
};

/** The column that says what a row of numbers is, on the sheets that are only for reading. */
export const FIGURE = 'figure';
export const REASON = 'reason';

/** What a workbook says beside its forecasts. */
export interface PlanFacts {
  readonly about: readonly (readonly [label: string, text: string | number])[];
  /** Those that the forecasts already have. */
  readonly adjustments: readonly Adjustment[];
}
