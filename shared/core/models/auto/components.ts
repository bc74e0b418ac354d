/** The parts of the default model, in the data's own unit. Over the horizon they add up to its forecast. */
import { valueAt } from '../../numeric/order-statistics.js';
import { movingTrend } from '../decomposition.js';
import { type Effect, orClosed } from '../effects/effect.js';
import type { Effects } from '../effects/effects.js';
import type { Span } from '../model.js';
import type { Review } from '../review/review.js';
import { doubtedFactor } from './doubt.js';
import type { AutoFit, Outline } from './fit.js';

const OUTLINE_POINTS = 48;

export function outlineOf({ series: { start }, backfit: { level, steps }, unit }: Review): Outline {
  const count = Math.min(OUTLINE_POINTS, level.length);
  const levels: number[] = [];
  for (let at = 0; at < count; at++) {
    const t = Math.round((at * (level.length - 1)) / Math.max(1, count - 1));
    levels.push(unit * level[t] * steps[t]);
  }
  return { start, end: start + level.length - 1, levels };
}

function outlineAt({ start, end, levels }: Outline, period: number): number {
  if (period < start) return 0;
  const place = Math.min(1, (period - start) / Math.max(1, end - start)) * (levels.length - 1);
  return valueAt(levels, place);
}

/**
 * Effects multiply, so each part is what its factor adds to the parts before it. `smoothed` gives the smoother's own
 * forecast for periods from `fit.next` on.
 */
export function componentsOf(
  effects: Effects,
  fit: AutoFit,
  span: Span,
  length: number,
  smoothed: (start: number, length: number) => Float64Array,
): Record<string, Float64Array> {
  const {
    verdict: { estimates, shift },
    next,
    uplift,
    doubt,
  } = fit;
  const past = Math.max(0, Math.min(length, next - span.start));
  const factorsOf = (effect: Effect): Float64Array => {
    const factors = new Float64Array(length).fill(1);
    if (effect.name in estimates) effect.fill(estimates[effect.name], span, factors);
    return factors;
  };

  // The smoother's forecast is split by moving averages: each takes one more season out of it.
  const seasons = fit.smoothing === 'seasonal' ? effects.seasons : [];
  const layers: Float64Array[] = [
    smoothed(span.start + past, Math.max(length - past, 2 * (seasons.at(-1) ?? 0))).map(
      (value) => (value + shift) * uplift,
    ),
  ];
  for (const season of seasons) layers.push(movingTrend(layers[layers.length - 1], season));

  const used = effects.all.filter(({ name }) => name in estimates);
  const neutralOf = (effect: Effect): number => effect.neutral?.(estimates[effect.name]) ?? 1;
  const neutral = used.reduce((product, effect) => product * neutralOf(effect), 1);
  const total = Float64Array.from(
    { length },
    (_, t) => neutral * (t < past ? outlineAt(fit.outline, span.start + t) : layers[seasons.length][t - past]),
  );
  const parts = new Map([['level', total.map((level) => level - shift)]]);
  const add = (part: string, totalAt: (t: number) => number): void => {
    const amounts = parts.get(part) ?? new Float64Array(length);
    for (let t = 0; t < length; t++) {
      const before = total[t];
      amounts[t] += (total[t] = totalAt(t)) - before;
    }
    parts.set(part, amounts);
  };

  const ofSeasons = new Float64Array(length).fill(1);
  for (let at = seasons.length - 1; at >= 0; at--) {
    const factors = factorsOf(effects.ofSeasons[at]);
    factors.forEach((factor, t) => (ofSeasons[t] *= factor));
    add(effects.ofSeasons[at].part, (t) =>
      t < past ? total[t] * factors[t] : neutral * layers[at][t - past] * Number(orClosed(ofSeasons[t]) > 0),
    );
  }
  if (doubt)
    add('doubt', (t) => total[t] * (span.start + t > doubt.origin ? doubtedFactor(doubt, span.start + t).mean : 1));
  for (const effect of used) {
    if (seasons.length > 0 && effects.ofSeasons.includes(effect)) continue;
    const [factors, usual] = [factorsOf(effect), neutralOf(effect)];
    add(effect.part, (t) => (total[t] * orClosed(factors[t])) / usual);
  }
  return Object.fromEntries(parts);
}
