import { z } from 'zod';
import { parseOptions } from '../options.js';
import { activePeriods } from './activity.js';
import { ets } from './ets/ets.js';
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
      const tried = membersFor(values, seasons).flatMap((member) => {
        const fitted = new Float64Array(values.length);
        const fit = models[member].fit(series, fitted);
        return fit ? { member, fit, fitted } : [];
      });
      if (tried.length === 0) return undefined;
      const weight = 1 / tried.length;
      const fitted = wholeFitted.fill(NaN, 0, launch).subarray(launch).fill(0);
      for (const part of tried) addWeighted(fitted, part.fitted, weight);
      return {
        label: tried.map(({ fit }) => fit.label).join('+'),
        parts: tried.map(({ member, fit }) => ({ member, weight, fit })),
      };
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
