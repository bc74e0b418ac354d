import { z } from 'zod';
import { parseOptions } from '../options.js';
import { activePeriods } from './activity.js';
import { ets } from './ets/ets.js';
import type { EtsFit } from './ets/recursion.js';
import type { Fit, Model, ModelContext, ModelDefinition } from './model.js';
import { mstl } from './mstl/mstl.js';
import { multistep } from './multistep/multistep.js';
import { mainSeason, wholeSeasons } from './seasonality.js';
import { theta } from './theta.js';

type Member = 'ets' | 'theta' | 'multistep' | 'mstl';

interface AutoFit extends Fit {
  /** Their weights add up to 1. */
  readonly parts: readonly { readonly member: Member; readonly weight: number; readonly fit: Fit }[];
}

/** A member's attempt at one series. */
interface Trial {
  readonly member: Member;
  readonly fit: Fit;
  readonly fitted: Float64Array;
  /** The sum of squared residuals, in units of the largest value. */
  readonly squares: number;
}

/** Fits closer than this are all exact. */
const LEAST_SQUARES = 1e-20;
/** A series is fitted from its launch only if that leaves this many periods. */
const LEAST_PERIODS = 8;

/** Unlike models make unlike errors, which an average cancels. */
function membersFor(values: Float64Array, seasons: readonly number[]): Member[] {
  // Mostly zeros are far from the normal errors by which ETS chooses its form.
  if (values.reduce((zeros, value) => zeros + Number(value === 0), 0) > values.length / 2)
    return ['theta', 'multistep'];
  if (seasons.length > 1 && values.length >= 2 * seasons[0]) return ['ets', 'mstl', 'multistep'];
  return ['ets', 'theta', 'multistep'];
}

/**
 * Equal weights, which estimated ones seldom beat, unless the evidence is plain. A member fades out as its errors
 * reach many times the best one's; much sooner if the best is a straight line, of which the others take only half.
 */
function weigh(trials: readonly Trial[]): number[] {
  const best = trials.reduce((leader, trial) => (trial.squares < leader.squares ? trial : leader));
  const [full, none] = best.member === 'ets' && isStraight(best.fit as EtsFit) ? [1.15, 1.7] : [9, 25];
  // Rounded, as the squares of a close fit magnify the last bits of the data.
  const ratios = trials.map(({ squares }) => Math.round((100 * squares) / best.squares) / 100);
  const weights = ratios.map((ratio) => Math.max(0, Math.min(1, (none - ratio) / (none - full))));
  const total = weights.reduce((sum, weight) => sum + weight);
  return weights.map((weight) => weight / total);
}

const isStraight = ({ slope, beta, phi }: EtsFit): boolean => slope !== 0 && phi === 1 && beta < 0.003;

function autoModel(context: ModelContext): Model<AutoFit> {
  const seasons = wholeSeasons(context);
  const models: Record<Member, Model> = {
    ets: ets.create({}, context),
    theta: theta.create({ shrink: true }, context),
    multistep: multistep.create({}, context),
    mstl: mstl.create({}, context),
  };

  return {
    fit(whole, wholeFitted) {
      const { from } = activePeriods(whole.values, mainSeason(context));
      const launch = whole.values.length - from >= LEAST_PERIODS ? from : 0;
      const values = whole.values.subarray(launch);
      const series = { start: whole.start + launch, values, regressors: [] };
      const unit = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
      const trials = membersFor(values, seasons).flatMap((member): Trial[] => {
        const fitted = new Float64Array(values.length);
        const fit = models[member].fit(series, fitted);
        const squares = values.reduce((sum, value, t) => sum + ((value - fitted[t]) / unit) ** 2, LEAST_SQUARES);
        return fit && Number.isFinite(squares) ? [{ member, fit, fitted, squares }] : [];
      });
      if (trials.length === 0) return undefined;

      const fitted = wholeFitted.fill(NaN, 0, launch).subarray(launch).fill(0);
      const parts = weigh(trials).flatMap((weight, at) => {
        const { member, fit } = trials[at];
        addWeighted(fitted, trials[at].fitted, weight);
        return weight > 0 ? { member, weight, fit } : [];
      });
      return { label: parts.map(({ fit }) => fit.label).join('+'), parts };
    },

    advance({ label, parts }, series, fitted) {
      const own = new Float64Array(fitted.fill(0).length);
      const advanced = parts.map((part) => {
        const fit = models[part.member].advance(part.fit, series, own);
        addWeighted(fitted, own, part.weight);
        return { ...part, fit };
      });
      return { label, parts: advanced };
    },

    // The members' errors are nearly the same errors, so their standard deviations average too.
    forecast({ parts }, future) {
      const own = { ...future, mean: future.mean.fill(0).slice(), sd: future.sd.fill(0).slice() };
      for (const { member, weight, fit } of parts) {
        models[member].forecast(fit, own);
        addWeighted(future.mean, own.mean, weight);
        addWeighted(future.sd, own.sd, weight);
      }
    },
  };
}

function addWeighted(sum: Float64Array, values: Float64Array, weight: number): void {
  for (let t = 0; t < sum.length; t++) sum[t] += weight * values[t];
}

export const auto: ModelDefinition = {
  name: 'auto',
  create(options, context) {
    parseOptions(z.strictObject({}), options, 'auto');
    return autoModel(context);
  },
};
