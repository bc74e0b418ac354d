import { largestMagnitude } from '../design/rounding.js';
import type { EtsFit } from '../ets/recursion.js';
import type { Fit, Model } from '../model.js';

interface CombinedFit extends Fit {
  /** `member` is an index into the members. The weights add up to 1. */
  readonly parts: readonly { readonly member: number; readonly weight: number; readonly fit: Fit }[];
}

/** A member's attempt at one series. */
interface Trial {
  readonly member: number;
  readonly fit: Fit;
  readonly fitted: Float64Array;
  /** The sum of squared residuals, in units of the largest value. */
  readonly squares: number;
}

/** Fits closer than this are all exact. */
const LEAST_SQUARES = 1e-20;
/** The multiples of the best member's squared errors up to which another has its full weight, and from which none. */
const USUAL_FADE = [9, 25];
const STRAIGHT_FADE = [1.15, 1.7];

/** The average of those `members` that take the series. Each must give a fitted value for every period. */
export function combination(members: readonly Model[]): Model<CombinedFit> {
  return {
    fit(series, fitted) {
      const { values } = series;
      const unit = largestMagnitude(values);
      const trials = members.flatMap((model, member): Trial[] => {
        const own = new Float64Array(values.length);
        const fit = model.fit(series, own);
        let squares = LEAST_SQUARES;
        for (let t = 0; t < values.length; t++) squares += ((values[t] - own[t]) / unit) ** 2;
        return fit && Number.isFinite(squares) ? [{ member, fit, fitted: own, squares }] : [];
      });
      if (trials.length === 0) return undefined;

      fitted.fill(0);
      const parts = weigh(trials).flatMap((weight, at) => {
        const { member, fit } = trials[at];
        addWeighted(fitted, trials[at].fitted, weight);
        return weight > 0 ? { member, weight, fit } : [];
      });
      return { label: parts.map(({ fit }) => fit.label).join('+'), parts };
    },

    advance({ label, parts }, series, fitted) {
      const own = fitted.fill(0).slice();
      const advanced = parts.map((part) => {
        const fit = members[part.member].advance(part.fit, series, own);
        addWeighted(fitted, own, part.weight);
        return { ...part, fit };
      });
      return { label, parts: advanced };
    },

    // The members' errors are nearly the same errors, so their standard deviations average too.
    forecast({ parts }, future) {
      const own = { ...future, mean: future.mean.fill(0).slice(), sd: future.sd.fill(0).slice() };
      for (const { member, weight, fit } of parts) {
        members[member].forecast(fit, own);
        addWeighted(future.mean, own.mean, weight);
        addWeighted(future.sd, own.sd, weight);
      }
    },
  };
}

/**
 * Equal weights, which estimated ones seldom beat, unless the evidence is plain. A member fades out as its errors
 * reach many times the best one's; much sooner if the best is a straight line, of which the others take only half.
 */
function weigh(trials: readonly Trial[]): number[] {
  const best = trials.reduce((leader, trial) => (trial.squares < leader.squares ? trial : leader));
  const limits = isStraight(best.fit) ? STRAIGHT_FADE : USUAL_FADE;
  const weights = trials.map(({ squares }) => fade(squares / best.squares, limits));
  const total = weights.reduce((sum, weight) => sum + weight);
  return weights.map((weight) => weight / total);
}

/** From 1 at `full` down to 0 at `none`. The ratio is rounded, as one of close fits magnifies the data's last bits. */
export function fade(ratio: number, [full, none]: readonly number[]): number {
  return Math.max(0, Math.min(1, (none - Math.round(100 * ratio) / 100) / (none - full)));
}

function isStraight(fit: Fit): boolean {
  const { slope, beta, phi } = fit as EtsFit;
  return fit.label.startsWith('ets(') && slope !== 0 && phi === 1 && beta < 0.003;
}

function addWeighted(sum: Float64Array, values: Float64Array, weight: number): void {
  for (let t = 0; t < sum.length; t++) sum[t] += weight * values[t];
}
