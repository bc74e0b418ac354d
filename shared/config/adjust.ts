import { z } from 'zod';
import type { TableSource } from './table-source.js';

/** One row of `adjustments`. Give `value` or `change`, and `ds` or a range; with no period it holds for all. */
export interface AdjustmentRow {
  readonly level?: string;
  readonly unique_id: string | number;
  readonly ds?: string | number | Date;
  readonly from?: string | number | Date;
  readonly to?: string | number | Date;
  readonly value?: number;
  /** `+10%`, or an amount such as -40. */
  readonly change?: string | number;
  readonly by?: string;
  readonly reason?: string;
}

export type AdjustmentSource = readonly AdjustmentRow[] | TableSource;

/** What planners change in the forecasts, once those add up. */
export const adjustSettings = {
  adjustments: z
    .custom<AdjustmentSource>(
      (given) => (typeof given === 'string' ? given !== '' : Array.isArray(given) || isArrow(given)),
      'expected a file, or a list such as [{unique_id: A, ds: 2024-03, change: +10%}]',
    )
    .optional()
    .describe('a list, table or edited workbook of level, unique_id, ds or from and to, value or change, by, reason'),
};

const isArrow = (given: unknown): boolean => typeof given === 'object' && given !== null && 'batches' in given;
