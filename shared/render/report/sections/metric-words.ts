/** Metrics in a planner's words. */
import { figure, NO_FIGURE, percent, signedPercent } from '../../plot/draw/figures.js';
import { markup, type Markup } from '../../plot/draw/markup.js';
import { brief } from './parts.js';

interface MetricWords {
  readonly heading: string;
  readonly meaning: string;
  readonly show: (score: number) => string;
}

const ratio = (score: number): string => (score < 100 ? score.toFixed(2) : figure(score));
const fine = (score: number): string => (score < 100 ? score.toFixed(3) : figure(score));
const SCALED = 'as a multiple of the miss in the past from repeating the season before. Lower is better.';

const KNOWN = new Map<string, readonly [heading: string, meaning: string, show: MetricWords['show']]>([
  [
    'pooled_wape',
    ['Typical miss', "All of a level's errors, up or down, as a share of all its actuals (pooled WAPE).", percent],
  ],
  [
    'pooled_bias',
    ['Bias', 'Forecasts less actuals, as a share of the actuals. Above zero is too high.', signedPercent],
  ],
  [
    'wape',
    [
      'Mean WAPE',
      "The mean over series of each one's errors as a share of its actuals. Small series inflate it.",
      percent,
    ],
  ],
  ['mape', ['MAPE', 'The mean error as a share of each actual. Small actuals inflate it.', percent]],
  ['smape', ['sMAPE', 'The mean error as a share of the midpoint of actual and forecast.', percent]],
  ['mae', ['MAE', "The mean miss, up or down, in the data's unit.", figure]],
  ['rmse', ['RMSE', "The error in the data's unit, with large misses counting for more.", figure]],
  ['bias', ['Mean error', "The mean of forecast less actual, in the data's unit. Above zero is too high.", figure]],
  ['mase', ['MASE', `The mean miss, ${SCALED}`, fine]],
  ['rmsse', ['RMSSE', `The miss, with large ones counting for more, ${SCALED}`, fine]],
  ['wrmsse', ['WRMSSE', 'RMSSE, with large series counting for more. Lower is better.', fine]],
  ['relative_mae', ['Against the benchmark', "The mean miss divided by the benchmark's. Below 1 beats it.", ratio]],
]);

export function wordsFor(metric: string): MetricWords {
  const [, coverage] = /^coverage_([\d.]+)$/.exec(metric) ?? [];
  if (coverage) {
    const meaning = `How often the actual fell inside that interval. Near ${coverage}% is right.`;
    return { heading: `Inside the ${coverage}% interval`, meaning, show: percent };
  }
  const [heading, meaning, show] = KNOWN.get(metric) ?? [brief(metric), 'Lower is better.', figure];
  return { heading, meaning, show: (score) => (Number.isNaN(score) ? NO_FIGURE : show(score)) };
}

export function glossary(metrics: readonly string[]): Markup {
  const entries = metrics
    .map(wordsFor)
    .map(({ heading, meaning }) => markup`<div><dt>${heading}</dt> <dd>${meaning}</dd></div>`);
  return markup`<dl class="glossary">${entries}</dl>\n`;
}
