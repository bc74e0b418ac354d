/** A planner's change to one node's forecast. It has either a `value` or a `change`, which holds for each period. */
export interface Adjustment {
  /** Names it in a stream. */
  readonly id?: string | undefined;
  /** Needed only if several levels have the `unique_id`. */
  readonly level?: string | undefined;
  readonly unique_id: string;
  /** The first and last period. Without one, that end is open. */
  readonly from?: string | undefined;
  readonly to?: string | undefined;
  readonly value?: number | undefined;
  /** A share or an amount, with its sign: `+10%`, `-40`. */
  readonly change?: string | undefined;
  readonly by?: string | undefined;
  readonly reason?: string | undefined;
}

/** The name of the column that holds the statistical forecast, once any adjustment applies. */
export const UNADJUSTED = 'unadjusted';

export const isShare = ({ change }: Adjustment): boolean => change?.endsWith('%') === true;

/** Such as `A +10% from 2024-01-01 to 2024-03-01`. */
export function describeAdjustment({ unique_id, from, to, value, change }: Adjustment): string {
  const periods = from && from === to ? ` in ${from}` : `${from ? ` from ${from}` : ''}${to ? ` to ${to}` : ''}`;
  return `${unique_id} ${change ?? `= ${value}`}${periods}`;
}
