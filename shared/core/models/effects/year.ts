/** The year by date: a slow swing, then weeks, then single days, each kept only as far as the years agree on it. */
import { DAY_MS, firstDayOf, modulo, monthOf } from '../../calendar/civil.js';
import type { ModelContext } from '../model.js';
import type { Year } from './cycles.js';
import { CLOSED, type Effect, type Estimate, type Sample } from './effect.js';
import type { Judgement } from './evidence.js';
import { periodTable } from './period-table.js';
import { Timeline } from './timeline.js';

interface YearFactors extends Estimate {
  readonly factors: readonly number[];
}

const DATES = 365;
const PEAK = 2;
/** The days on either side of a date that the wider bands take in. */
const [MONTH_REACH, WEEK_REACH] = [15, 3];
/** The most that one year's word is taken for: of a single day, and of a wider band. */
const [TRUST_IN_DAY, TRUST_IN_BAND] = [0.3, 0.7];

/** Days since the year 0, with 29 February taken for the 28th, so that a date is the same in every year. */
function dateOf(day: number): number {
  const year = Math.floor(monthOf(day) / 12);
  const sinceNewYear = day - firstDayOf(12 * year);
  const isLeap = firstDayOf(12 * year + 12) - firstDayOf(12 * year) > DATES;
  return DATES * year + sinceNewYear - Number(isLeap && sinceNewYear >= 59);
}

export function yearEffect({ calendar }: ModelContext, { periods, isByDate }: Year): Effect<YearFactors> {
  const slotCount = isByDate ? DATES : periods;
  const slotsOf = periodTable((period) =>
    isByDate ? dateOf(Math.floor(calendar.wallStartOf(period) / DAY_MS)) : period,
  );
  // How far a period reaches on either side of its slot, and how far each band does.
  const ownReach = isByDate ? Math.floor(calendar.periodLength / DAY_MS / 2) : 0;
  const reaches = isByDate ? [...new Set([MONTH_REACH, Math.max(WEEK_REACH, ownReach), ownReach])] : [0];

  /** The widest band is judged on `smooth`, which may leave peaks out. Also returns the next band's own factors. */
  function bandsOf(
    sample: Sample,
    timeline: Timeline,
    smooth: Timeline,
  ): YearFactors & { weeks?: Float64Array | undefined } {
    const factors = new Array<number>(slotCount).fill(1);
    const isDaily = isByDate && ownReach === 0;
    let wider = timeline.annualLevels();
    let [parameters, weeks] = [0, undefined as Float64Array | undefined];
    reaches.forEach((reach, at) => {
      const trustInOne = !isDaily ? 1 : sample.isCautious ? 0 : reach === 0 ? TRUST_IN_DAY : TRUST_IN_BAND;
      const doubts = { overlap: 2 * reach + 1, trustInOne };
      const source = at === 0 ? smooth : timeline;
      let band = source.evidence(reach, wider).judge(sample, doubts);
      // A week's peak may hang on the very dates that it holds, so a year whose week began on this date may know best.
      if (reach > 0 && reach === ownReach && !sample.isCautious) {
        band = moreCertain(band, source.evidence(reach, wider, true).judge(sample, doubts));
      }
      band?.factors.forEach((factor, slot) => (factors[slot] = Math.max(CLOSED, factors[slot] * factor)));
      parameters += band?.parameters ?? 0;
      if (at === 1) weeks = band?.factors;
      if (reach > ownReach) wider = source.levels(reach);
    });
    return { factors, parameters, weeks };
  }

  function estimate(sample: Sample): YearFactors | undefined {
    const { length } = sample.values;
    if (length <= periods || (!isByDate && length >= 2 * periods)) return undefined;
    const slots = slotsOf(sample.start, length);
    const timeline = new Timeline(sample, slots, slotCount);
    let bands = bandsOf(sample, timeline, timeline);
    // One week's peak would lift the month around it, and the weeks on either side would have to make up for that.
    const { weeks } = bands;
    if (ownReach > 0 && !sample.isCautious && weeks?.some((factor) => factor > PEAK)) {
      const isPeak = (t: number): boolean =>
        weeks[modulo(slots[t], slotCount)] > PEAK && sample.values[t] > PEAK * sample.level[t];
      const weights = sample.weights.map((weight, t) => (isPeak(t) ? 0 : weight));
      bands = bandsOf(sample, timeline, new Timeline({ ...sample, weights }, slots, slotCount));
    }
    const { factors, parameters } = bands;
    return parameters > 0 ? { factors, parameters } : undefined;
  }

  return {
    name: 'year',
    part: isByDate || calendar.spec.unit !== 'step' ? 'yearly' : `season_${periods}`,
    estimator: () => estimate,
    fill({ factors }, { start }, out) {
      const slots = slotsOf(start, out.length);
      for (let t = 0; t < out.length; t++) out[t] = factors[modulo(slots[t], slotCount)];
    },
  };
}

function moreCertain(usual: Judgement | undefined, other: Judgement | undefined): Judgement | undefined {
  if (!usual || !other) return usual;
  const factors = usual.factors.map((factor, slot) =>
    2 * other.variances[slot] < usual.variances[slot] ? other.factors[slot] : factor,
  );
  return { ...usual, factors };
}
