/** The top node in full, and then the largest nodes of each level. */
import { drawChart } from '../../plot/draw/chart.js';
import { counted, figure, percent, signedPercent } from '../../plot/draw/figures.js';
import { markup, type Content } from '../../plot/draw/markup.js';
import { periodNoun, rowName, spanName } from '../../plot/draw/periods.js';
import { nodeChart, seriesSheet } from '../../plot/draw/series.js';
import { svgOf } from '../../plot/draw/sheet.js';
import { levelOf, nameOf, nodesByLevel } from '../../plot/nodes.js';
import {
  changeOf,
  earlierActuals,
  largestFirst,
  mainBands,
  meanForecast,
  meanOf,
  rowIn,
  type Scene,
} from '../../plot/scene.js';
import { brief, paragraph, tableOf } from './parts.js';

const MOST_LEVELS = 12;
const MOST_CHARTED_LEVELS = 2;
const MOST_CHARTS = 6;
const MOST_ROWS = 10;
const MOST_PERIODS = 31;
/** In pixels. Text in a picture shrinks with it, so a phone gets a narrow one of its own. */
const [WIDE, NARROW] = [920, 380];

/** `held` are the nodes that can be looked up, in the look-up's order. */
export function forecastSection(scene: Scene, held: readonly number[]): Content {
  const all = nodesByLevel(scene.nodes).flatMap((members) =>
    members.length > 0 ? [largestFirst(scene, members)] : [],
  );
  const [top] = all[0];
  const hasTop = all[0].length === 1;
  const levels = all.slice(Number(hasTop));
  const sheet = seriesSheet(scene, top);
  const others = scene.forecasts.curves.filter(({ isBase }) => !isBase);
  return [
    markup`<figure class="wide">${svgOf(sheet, WIDE)}</figure><figure class="narrow">${svgOf(sheet, NARROW)}</figure>\n`,
    paragraph([others.length > 1 && `The figures in this report are those of ${brief(others[0].name)}.`], 'quiet'),
    periodTable(scene, top),
    levels
      .slice(0, MOST_LEVELS)
      .map((members, at) => [
        markup`<h3>By ${brief(levelOf(scene.nodes, members[0]).replace(/^depth_/, 'depth '))}</h3>\n`,
        levelTable(scene, members, hasTop ? top : undefined, held),
        at < MOST_CHARTED_LEVELS &&
          markup`<div class="charts">${members.slice(0, MOST_CHARTS).map((node) => smallChart(scene, node))}</div>\n`,
      ]),
    paragraph(
      [levels.length > MOST_LEVELS && `Not shown here: ${counted(levels.length - MOST_LEVELS, 'lower level')}.`],
      'quiet',
    ),
  ];
}

function periodTable(scene: Scene, node: number): Content {
  const { calendar, forecasts, lag } = scene;
  const { first, width, curves } = forecasts;
  const at = (values: Float64Array, step: number): number => rowIn(forecasts, values, node)[step];
  const [earlier, actuals] = [earlierActuals(scene, node), scene.actualsOf(node, first, width)];
  const isCompared = earlier.some(Number.isFinite);
  return [
    tableOf([...earlier.keys()].slice(0, MOST_PERIODS), [
      { heading: 'Period', cell: (step) => rowName(calendar, first + step) },
      { heading: 'Forecast', cell: (step) => markup`<b>${figure(at(curves[0].mean, step))}</b>` },
      actuals.some(Number.isFinite) && { heading: 'Actual', cell: (step) => figure(actuals[step]) },
      ...mainBands(curves[0])
        .slice(0, 3)
        .map(({ coverage, low, high }, index) => ({
          isMinor: index > 0,
          heading: `${coverage}% interval`,
          cell: (step: number) => `${figure(at(low, step))} to ${figure(at(high, step))}`,
        })),
      isCompared && {
        isMinor: true,
        heading: `${counted(lag, periodNoun(calendar))} earlier`,
        cell: (step) => figure(earlier[step]),
      },
      isCompared && {
        heading: 'Change',
        cell: (step) => signedPercent(changeOf(at(curves[0].mean, step), earlier[step])),
      },
    ]),
    paragraph([width > MOST_PERIODS && `The first ${MOST_PERIODS} of ${counted(width, 'period')}.`], 'quiet'),
  ];
}

function levelTable(
  scene: Scene,
  members: readonly number[],
  top: number | undefined,
  held: readonly number[],
): Content {
  const { nodes, calendar, forecasts, lag } = scene;
  const rows = members.slice(0, MOST_ROWS).map((node) => {
    return { node, mean: meanForecast(scene, node), before: meanOf(earlierActuals(scene, node)) };
  });
  const total = top === undefined ? NaN : meanForecast(scene, top);
  const isCompared = rows.some(({ before }) => !Number.isNaN(before));
  const linked = (node: number): Content => {
    const name = brief(nameOf(nodes, node));
    return held.includes(node) ? markup`<a href="#lookup" data-node="${held.indexOf(node)}">${name}</a>` : name;
  };
  const caption = [
    members.length > MOST_ROWS && `The ${MOST_ROWS} largest of ${counted(members.length, 'series', 'series')}.`,
    `Means per ${periodNoun(calendar)}.`,
    isCompared && `Earlier is ${spanName(calendar, forecasts.first - lag, forecasts.width)}.`,
  ];
  return [
    paragraph(caption, 'quiet caption'),
    tableOf(rows, [
      { heading: 'Series', cell: ({ node }) => linked(node) },
      { heading: 'Forecast', cell: ({ mean }) => markup`<b>${figure(mean)}</b>` },
      total > 0 && { heading: 'Share', cell: ({ mean }) => percent((100 * mean) / total) },
      isCompared && { heading: 'Earlier', cell: ({ before }) => figure(before) },
      isCompared && { heading: 'Change', cell: ({ mean, before }) => signedPercent(changeOf(mean, before)) },
    ]),
  ];
}

function smallChart(scene: Scene, node: number): Content {
  const name = brief(nameOf(scene.nodes, node));
  const width = WIDE / 3;
  const { height, content } = drawChart({ ...nodeChart(scene, node), heading: name }, width, 160);
  return markup`<svg viewBox="0 0 ${width} ${height}" role="img" aria-label="${name}" font-family="Helvetica, Arial, sans-serif">${content}</svg>\n`;
}
