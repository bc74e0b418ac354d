/** What a reader with ten seconds should take away. */
import { counted, figure, percent, signedPercent } from '../../plot/draw/figures.js';
import { markup, type Content } from '../../plot/draw/markup.js';
import { periodName, periodNoun, spanName } from '../../plot/draw/periods.js';
import { levelOf, nameOf, nodesByLevel } from '../../plot/nodes.js';
import { changeOf, earlierActuals, mainBands, meanForecast, meanOf, rowIn } from '../../plot/scene.js';
import type { ReportContent } from '../content.js';
import { biasWords, typicalMiss } from './accuracy.js';
import { brief, paragraph } from './parts.js';

export function overview(content: ReportContent): Content {
  const { nodes, calendar, forecasts } = content.scene;
  const { first, width } = forecasts;
  const levels = new Set(nodes.nodeLevels).size;
  const subject = counted(nodes.ids.length, 'series', 'series') + (levels > 1 ? ` at ${levels} levels` : '');
  const lead = `${subject}, forecast for ${counted(width, periodNoun(calendar))}: ${spanName(calendar, first, width)}.`;
  const tops = nodesByLevel(nodes)[0];
  return [paragraph([lead], 'lead'), tops.length === 1 && markup`<dl class="cards">${cardsOf(content, tops[0])}</dl>`];
}

function cardsOf({ scene, accuracy }: ReportContent, top: number): Content {
  const { nodes, calendar, forecasts, lag } = scene;
  const { first, width, curves } = forecasts;
  const next = (values: Float64Array): string => figure(rowIn(forecasts, values, top)[0]);
  const band = mainBands(curves[0]).at(0);
  const mean = meanForecast(scene, top);
  const change = changeOf(mean, meanOf(earlierActuals(scene, top)));
  // Of several candidates, any might be the one whose forecasts these are.
  const [levels] = typeof accuracy !== 'string' && accuracy.candidates.size === 1 ? accuracy.candidates.values() : [];
  const tested = levels?.find(({ level }) => level === levelOf(nodes, top));
  const [miss, bias] = [tested ? typicalMiss(tested) : NaN, tested?.scores.get('pooled_bias') ?? NaN];
  const card = (name: string, value: string, detail?: string): Content =>
    markup`<div><dt>${name}</dt><dd><strong>${value}</strong>${detail}</dd></div>`;
  return [
    card(
      `${brief(nameOf(nodes, top))}, ${periodName(calendar, first)}`,
      next(curves[0].mean),
      band && `${band.coverage}% interval: ${next(band.low)} to ${next(band.high)}`,
    ),
    width > 1 && card(`Mean per ${periodNoun(calendar)}`, figure(mean), spanName(calendar, first, width)),
    !Number.isNaN(change) &&
      card(
        width > 1 ? 'Change in that mean' : 'Change',
        signedPercent(change),
        `against ${spanName(calendar, first - lag, width)}`,
      ),
    !Number.isNaN(miss) &&
      card(
        'Typical miss',
        percent(miss),
        `at this level, in the backtest${Number.isNaN(bias) ? '' : `; in all, ${biasWords(bias)}`}`,
      ),
  ];
}
