import type { ModelDefinition } from './model.js';

/** The built-in models by name. Each is loaded when a run first asks for it. */
const LOADERS = {
  auto: async () => (await import('./auto/auto.js')).auto,
  ets: async () => (await import('./ets/ets.js')).ets,
  holt_winters: async () => (await import('./ets/ets.js')).holtWinters,
  theta: async () => (await import('./theta.js')).theta,
  mstl: async () => (await import('./mstl/mstl.js')).mstl,
  arima: async () => (await import('./arima/arima.js')).arima,
  auto_arima: async () => (await import('./arima/arima.js')).arima,
  sarimax: async () => (await import('./arima/sarimax.js')).sarimax,
  regression: async () => (await import('./regression/regression.js')).regression,
  prophet: async () => (await import('./prophet/prophet.js')).prophet,
  multistep: async () => (await import('./multistep/multistep.js')).multistep,
  croston: async () => (await import('./intermittent.js')).croston,
  sba: async () => (await import('./intermittent.js')).sba,
  tsb: async () => (await import('./intermittent.js')).tsb,
  naive: async () => (await import('./naive.js')).naive,
  seasonal_naive: async () => (await import('./naive.js')).seasonalNaive,
};

export type ModelName = keyof typeof LOADERS;

export const MODELS: ReadonlyMap<string, () => Promise<ModelDefinition>> = new Map(Object.entries(LOADERS));
