import { parseSettings } from '../../shared/config/settings.js';
import { loadModels, resolveModels } from '../../shared/engine/model-setup.js';
import { contextOf, fitAndForecast, generate, noise } from './fitting.js';

/** The model that these settings give the total, as the engine gets it. */
export async function modelOf(model, context = contextOf('month'), more = {}) {
  return (await loadModels(resolveModels(parseSettings({ model, ...more })), context)).modelFor('total', 'total');
}

export async function forecastWith(model, values, horizon, context = undefined) {
  return fitAndForecast(await modelOf(model, context), Float64Array.from(values), horizon);
}

export const wave = (t, season) => Math.sin((2 * Math.PI * t) / season);

/** Positive, growing, seasonal and noisy. */
export function ordinary(seed, length, season = 12) {
  const errors = noise(seed, length, 0.05);
  return generate(length, (t) => (100 + t / 2) * (1 + 0.3 * wave(t, season)) * Math.exp(errors[t]));
}

export const meanOf = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
