/** A node's history and forecasts, alone or below the nodes that hold it. */
import { nameOf, levelOf, ancestorsOf } from '../nodes.js';
import { meanForecast, rowIn, unadjustedOf, type Curve, type Scene } from '../scene.js';
import { drawChart } from './chart.js';
import type { Chart, Line, Marker, Shade } from './line-chart.js';
import { counted, percent } from './figures.js';
import { COLORS, CONTRAST, INK, QUIET } from './palette.js';
import { periodNoun, spanName } from './periods.js';
import { grid, type LegendEntry, type Sheet } from './sheet.js';

/** More bands than these, laid over each other, cannot be told apart. */
const MOST_BANDED = 2;
const MOST_PANELS = 12;
const OPACITY = 0.14;

interface Styled extends Curve {
  readonly color: string;
}

export function seriesSheet(scene: Scene, node: number): Sheet {
  const { nodes } = scene;
  const level = levelOf(nodes, node);
  const model = scene.forecasts.models?.[node];
  return {
    ...keyOf(scene),
    title: nameOf(nodes, node),
    subtitle: [nodes.nodeLevels[node] > 0 && `Level ${level}.`, horizonOf(scene), model && `Model: ${model}.`]
      .filter(Boolean)
      .join(' '),
    body: (width) => drawChart(nodeChart(scene, node), width, Math.max(width * 0.44, 220)),
  };
}

export function ancestorsSheet(scene: Scene, node: number): Sheet {
  const { nodes } = scene;
  const all = [...ancestorsOf(nodes, node), node];
  const shown = all.length > MOST_PANELS ? [all[0], ...all.slice(1 - MOST_PANELS)] : all;
  const panels = shown.map((at): Sheet['body'] => {
    const share = (100 * meanForecast(scene, node)) / meanForecast(scene, at);
    const hasShare = at !== node && share >= 0 && share <= 100.001;
    const part = hasShare ? `; the last panel is ${share < 0.05 ? 'under 0.1%' : percent(share)} of it` : '';
    const chart = {
      ...nodeChart(scene, at),
      heading: nameOf(nodes, at),
      caption: `Level ${levelOf(nodes, at)}${part}`,
    };
    return (width) => drawChart(chart, width, 160);
  });
  const { legend, notes } = keyOf(scene);
  const skipped = all.length - shown.length;
  return {
    title: `${nameOf(nodes, node)} and the nodes above it`,
    subtitle: `${horizonOf(scene)} Each panel has its own scale.`,
    legend,
    notes: [...notes, ...(skipped > 0 ? [`Not shown: ${counted(skipped, 'node')} just below the first.`] : [])],
    body: (width) => grid(panels, panels.length > 3 && width > 600 ? 2 : 1, width),
  };
}

export function nodeChart(scene: Scene, node: number): Chart {
  const { calendar, forecasts, past } = scene;
  const { first, width } = forecasts;
  const actuals = scene.actualsOf(node, first - past, past + width);
  const begun = actuals.findIndex(Number.isFinite);
  const known = actuals.subarray(begun, actuals.findLastIndex(Number.isFinite) + 1);
  const history: Line[] = begun < 0 ? [] : [{ first: first - past + begun, values: known, color: INK }];
  const curves = stylesOf(scene).toReversed();
  const lines = curves.flatMap(({ mean, color, isBase }): Line[] => {
    const values = rowIn(forecasts, mean, node);
    const line = { first, values, color, isDashed: isBase, weight: isBase ? 1.4 : 2 };
    // A thin stroke leads the eye from the last actual to the first forecast.
    const link = { first: first - 1, values: Float64Array.of(actuals[past - 1], values[0]), color, isDashed: true };
    return Number.isNaN(link.values[0] + values[0]) || isBase ? [line] : [{ ...link, weight: 1 }, line];
  });
  const shades = curves.flatMap(({ bands, color }) =>
    bands.map(({ low, high }): Shade => {
      return { first, low: rowIn(forecasts, low, node), high: rowIn(forecasts, high, node), color, opacity: OPACITY };
    }),
  );
  const unadjusted = unadjustedOf(scene, node);
  if (unadjusted) lines.unshift({ first, values: unadjusted, color: QUIET, isDashed: true });
  const markers = forecasts.pinnedOf?.(node).map((step): Marker => {
    const value = rowIn(forecasts, forecasts.curves[0].mean, node)[step];
    return { period: first + step, value, symbol: 'diamond', color: INK };
  });
  return { calendar, lines: [...lines, ...history], shades, markers, origin: first - 1 };
}

/** The legend of `nodeChart`, and what it leaves out. */
function keyOf(scene: Scene): { legend: LegendEntry[]; notes: string[] } {
  const { curves, unadjusted } = scene.forecasts;
  const styled = stylesOf(scene);
  const isBanded = ({ bands }: Curve): boolean => bands.length > 0;
  const banded = styled.filter(isBanded);
  const legend: LegendEntry[] = [
    ...(scene.hasActuals ? [{ name: 'Actual', color: INK, shape: 'line' } as const] : []),
    ...styled.map(({ name, color, isBase }) => ({ name, color, shape: isBase ? 'dashes' : 'line' }) as const),
    ...(unadjusted ? [{ name: 'Before adjustments', color: QUIET, shape: 'dashes' } as const] : []),
    ...banded.flatMap(({ name, color, bands }) =>
      bands.map(({ coverage }, at): LegendEntry => {
        const owner = styled.filter(({ isBase }) => !isBase).length > 1 ? ` of ${name}` : '';
        const opacity = 1 - (1 - OPACITY) ** (bands.length - at);
        return { name: `${coverage}% interval${owner}`, color, shape: 'block', opacity };
      }),
    ),
  ];
  const notes = [
    styled.length < curves.length &&
      `Shows the first ${styled.length} of ${curves.length} models. Set models to see others.`,
    banded.length < curves.filter(isBanded).length &&
      'Only one model has its intervals drawn. Set models to see those of another.',
  ];
  return { legend, notes: [...scene.forecasts.cautions, ...notes.filter((note) => note !== false)] };
}

function stylesOf({ forecasts }: Scene): Styled[] {
  const curves = forecasts.curves.slice(0, COLORS.length);
  const banded = curves.filter(({ bands }) => bands.length > 0);
  const kept = banded.length > MOST_BANDED ? banded.slice(0, 1) : banded;
  return curves.map((curve, at) => ({
    ...curve,
    color: curve.isBase ? CONTRAST : COLORS[at],
    bands: kept.includes(curve) ? curve.bands : [],
  }));
}

function horizonOf({ calendar, forecasts: { first, width } }: Scene): string {
  return `Forecast for ${counted(width, periodNoun(calendar))}, ${spanName(calendar, first, width)}.`;
}
