import { quote, TreecastError } from '../errors.js';
import type { Method } from './method.js';
import { bottomUp } from './methods/bottom-up.js';
import { ols, wlsStruct, wlsVar } from './methods/diagonal.js';
import { emint, ermClosed } from './methods/erm.js';
import { ermReg, ermRegBu } from './methods/erm-lasso.js';
import { mintCov, mintShrink } from './methods/mint.js';
import { none } from './methods/none.js';
import { averageProportions, forecastProportions, middleOut, proportionAverages } from './methods/top-down.js';

const BY_NAME = {
  mint_shrink: mintShrink,
  mint_cov: mintCov,
  wls_var: wlsVar,
  wls_struct: wlsStruct,
  ols,
  bottom_up: bottomUp,
  forecast_proportions: forecastProportions,
  average_proportions: averageProportions,
  proportion_averages: proportionAverages,
  middle_out: middleOut,
  emint,
  erm_closed: ermClosed,
  erm_reg: ermReg,
  erm_reg_bu: ermRegBu,
  none,
};

export type MethodName = keyof typeof BY_NAME;

export const METHODS: ReadonlyMap<string, Method> = new Map(Object.entries(BY_NAME));

/** The method with this name or alias, in any case, and its own name. */
export function methodNamed(given: string): { name: string; method: Method } {
  const wanted = given.toLowerCase().replaceAll('-', '_');
  for (const [name, method] of METHODS)
    if (name === wanted || method.aliases?.includes(wanted)) return { name, method };
  throw new TreecastError(
    'BAD_SETTING',
    `reconcile ${quote(given)} is not a method. Use one of: ${[...METHODS.keys()].join(', ')}.`,
  );
}
