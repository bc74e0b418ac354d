/** How a program names a model or a transform. The built-in ones are spelt out so that editors can complete them. */
import type { z } from 'zod';
import type { arimaOptions } from '../core/models/arima/arima.js';
import type { sarimaxOptions } from '../core/models/arima/sarimax.js';
import type { etsOptions } from '../core/models/ets/options.js';
import type { Fit, Future, ModelContext, Series } from '../core/models/model.js';
import type { prophetOptions } from '../core/models/prophet/options.js';
import type { ModelName } from '../core/models/registry.js';
import type { regressionOptions } from '../core/models/regression/options.js';
import type { Scale } from '../core/models/transform/transform.js';
import type { Suggested } from './fields.js';

/** Any name or module path, with any options. They are checked when the program runs. */
interface AnyChoice<Name extends string> {
  name: Suggested<Name>;
  [option: string]: unknown;
}

/** Functions, or a `create` that makes them once the calendar and the seasons are known. */
type Functions<Made> = { readonly name?: Suggested<never> } & (
  Made | { create(options: Readonly<Record<string, unknown>>, context: ModelContext): Made }
);

export type TransformChoice =
  | Suggested<'none' | 'log' | 'box_cox'>
  | { name: 'none' | 'log' }
  | { name: 'box_cox'; lambda?: number }
  | AnyChoice<'none' | 'log' | 'box_cox'>
  | Functions<Scale>;

/** What every model takes. */
interface CommonOptions {
  transform?: TransformChoice;
  /** Those of the setting `regressors` that this model reads. Default: all. */
  regressors?: string | readonly string[];
}

interface OptionsByModel {
  ets: z.input<typeof etsOptions>;
  holt_winters: z.input<typeof etsOptions>;
  theta: { season?: number; shrink?: boolean };
  mstl: { window?: number };
  arima: z.input<typeof arimaOptions>;
  auto_arima: z.input<typeof arimaOptions>;
  sarimax: z.input<typeof sarimaxOptions>;
  regression: z.input<typeof regressionOptions>;
  prophet: z.input<typeof prophetOptions>;
  croston: { alpha?: number };
  sba: { alpha?: number };
  tsb: { alpha?: number; beta?: number };
  seasonal_naive: { season?: number };
}

type BuiltInModel = {
  [Name in ModelName]: { name: Name } & CommonOptions &
    (Name extends keyof OptionsByModel ? OptionsByModel[Name] : unknown);
}[ModelName];

/** As `Model`, but its fits are of the program's own type, and need no label. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- a setting cannot infer the type of the fits
export interface ModelFunctions<State extends object = any> {
  fit(series: Series, fitted: Float64Array): (State & Partial<Fit>) | undefined;
  advance(fit: State, series: Series, fitted: Float64Array): State;
  forecast(fit: State, future: Future): void;
}

export type ModelChoice =
  | Suggested<ModelName>
  | BuiltInModel
  | AnyChoice<ModelName>
  | (Functions<ModelFunctions> & CommonOptions & { readonly usesRegressors?: boolean });
