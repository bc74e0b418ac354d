/** The evidence that some rows are the sum of others, period by period. */

/** Fewer periods than this may agree by chance. */
export const MANY_PERIODS = 6;
/** The share of the parts' size by which a total may be off, as by rounding. */
const ROUNDING = 1e-3;
/** The most that rounding each value to its last digit may excuse, as such a share. */
const MOST_ROUNDING = 0.02;
/** Within this share of the parts' size, a total may be one with a part left out. */
export const NEAR = 0.1;
/** How many times further than the sums are off the parts must move against each other. */
const LEAST_MOVEMENT = 4;

/** One period's values. */
export interface PeriodSums {
  /** One of the rows of the supposed total. */
  readonly row: number;
  stated: number;
  sum: number;
  /** The sum of the parts' absolute values. */
  size: number;
  /** The first part's value. */
  first: number;
  /** The number of parts that are not zero. */
  parts: number;
  hasUnknown: boolean;
}

export class Comparison {
  checked = 0;
  matched = 0;
  /** The matches in which several parts are not zero. Only these tell a total from an equal member. */
  telling = 0;
  /** The periods in which the two are `NEAR`. */
  near = 0;
  mostParts = 0;
  firstMiss: PeriodSums | undefined;
  /** The largest difference in a match. */
  largestGap = 0;
  #stated = 0;
  #sum = 0;
  #tellingSize = 0;
  #unit = 1;
  #shares = [Infinity, -Infinity];
  /** How many times the parts hold each amount: twice if they are countries and their continents. */
  readonly copies: number;

  constructor(copies = 1) {
    this.copies = copies;
  }

  add(period: PeriodSums): void {
    const { sum, size, first, parts, hasUnknown } = period;
    const stated = this.copies * period.stated;
    if (Number.isNaN(stated) || (stated === 0 && size === 0)) return;
    const gap = Math.abs(stated - sum);
    this.#unit = Math.min(this.#unit, lastDigitOf(stated));
    const isMatch = gap <= Math.max(ROUNDING * size, Math.min(((parts + 1) * this.#unit) / 2, MOST_ROUNDING * size));
    // An empty cell may be a zero. If it is not, nothing can be said.
    if (!isMatch && hasUnknown) return;
    this.checked++;
    if (gap <= NEAR * size) this.near++;
    this.#stated += stated;
    this.#sum += sum;
    this.mostParts = Math.max(this.mostParts, parts);
    if (!isMatch) return void (this.firstMiss ??= period);
    this.matched++;
    this.largestGap = Math.max(this.largestGap, gap > 1e-9 * size ? gap : 0);
    if (parts < 2) return;
    this.telling++;
    this.#tellingSize += size;
    this.#shares = [Math.min(this.#shares[0], first / size), Math.max(this.#shares[1], first / size)];
  }

  get always(): boolean {
    return this.matched > 0 && this.matched === this.checked;
  }

  /** What was stated over what the parts add up to, in all the checked periods together. */
  get ratio(): number {
    return this.#stated / this.#sum;
  }

  /** Whether the first part keeps a share such as 1/3 or 2/5, as it may by design: 10 and 20 beside 30. */
  get hasSimpleShare(): boolean {
    return [2, 3, 4, 5].some((whole) =>
      this.#shares.every((share) => Math.abs(share * whole - Math.round(share * whole)) < MOST_ROUNDING),
    );
  }

  /** Whether chance is ruled out. Parts that keep their proportions, such as 10 and 20 beside 30, agree only once. */
  get isBeyondChance(): boolean {
    const movement = ((this.#shares[1] - this.#shares[0]) * this.#tellingSize) / this.telling;
    return this.telling >= MANY_PERIODS && movement > LEAST_MOVEMENT * Math.max(this.largestGap, this.#unit);
  }
}

/** 1 for a whole number, 0.1 for one decimal, and so on. */
function lastDigitOf(value: number): number {
  let scale = 1;
  while (scale < 1e6 && Math.abs(value * scale - Math.round(value * scale)) > 1e-6) scale *= 10;
  return 1 / scale;
}
