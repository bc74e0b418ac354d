/** The series that a reader can search for, as data for assets/lookup.js. The file's size is bounded here. */
import { counted } from '../../plot/draw/figures.js';
import { markup, Markup, showable, type Content } from '../../plot/draw/markup.js';
import { rowName } from '../../plot/draw/periods.js';
import { levelOf, nameOf, nodesByLevel } from '../../plot/nodes.js';
import { largestFirst, mainBands, rowIn, unadjustedOf, type Scene } from '../../plot/scene.js';
import type { ReportContent } from '../content.js';
import { brief, paragraph } from './parts.js';

/** About 2 MB of text. */
const MOST_NUMBERS = 400_000;
const MOST_NODES = 5000;

interface LookupNodes {
  /** By level, and then by size. */
  readonly nodes: readonly number[];
  /** The periods of history that each one has. */
  readonly past: number;
}

/** If not all fit, history is cut short first. Then the levels share the room, and each keeps its largest nodes. */
export function lookupNodes(scene: Scene): LookupNodes {
  const { width } = scene.forecasts;
  const roomWith = (past: number): number => Math.min(Math.ceil(MOST_NUMBERS / (past + 4 * width)), MOST_NODES);
  const past =
    roomWith(scene.past) >= scene.nodes.ids.length ? scene.past : Math.min(scene.past, Math.max(2 * scene.lag, 24));
  const levels = nodesByLevel(scene.nodes).map((members) => largestFirst(scene, members));
  let room = roomWith(past);
  levels
    .toSorted((a, b) => a.length - b.length)
    .forEach((members, at) => {
      members.length = Math.min(members.length, Math.ceil(room / (levels.length - at)));
      room -= members.length;
    });
  return { nodes: levels.flat(), past };
}

export function lookupSection({ scene, accuracy }: ReportContent, held: LookupNodes): Content {
  const { nodes, calendar, forecasts } = scene;
  const { first, width, curves, models } = forecasts;
  const [from, count] = [first - held.past, held.past + width];
  const band = mainBands(curves[0]).at(0);
  const missOf = typeof accuracy === 'string' ? undefined : accuracy.missOf;
  const series = held.nodes.map((node) => {
    const actuals = scene.actualsOf(node, from, count);
    const ahead = (values?: Float64Array): number[] | undefined =>
      values && Array.from(rowIn(forecasts, values, node), rounded);
    const pinned = forecasts.pinnedOf?.(node);
    return {
      name: showable(brief(nameOf(nodes, node))),
      level: nodes.nodeLevels[node],
      model: models && showable(brief(models[node])),
      miss: missOf && rounded(missOf(levelOf(nodes, node), nodes.ids[node])),
      actuals: Array.from(actuals.subarray(0, actuals.findLastIndex(Number.isFinite) + 1), rounded),
      mean: ahead(curves[0].mean),
      unadjusted: unadjustedOf(scene, node) && ahead(forecasts.unadjusted),
      pinned: pinned?.length ? pinned : undefined,
      low: ahead(band?.low),
      high: ahead(band?.high),
    };
  });
  const data = {
    series,
    past: held.past,
    coverage: band?.coverage,
    levels: nodes.levels.map((level) => showable(brief(level))),
    periods: Array.from({ length: width }, (_, step) => rowName(calendar, first + step)),
    calendarSpec: calendar.spec,
    first,
  };
  const cut =
    `To stay small, this file holds ${counted(series.length, 'series', 'series')} of ${nodes.ids.length.toLocaleString('en-US')}: ` +
    'the largest of each level. The table of forecasts has them all.';
  return markup`${paragraph([series.length < nodes.ids.length && cut], 'quiet')}
<noscript><p>Looking up a series needs JavaScript.</p></noscript>
<input id="query" type="search" placeholder="Type part of a name" aria-label="Find a series" autocomplete="off">
<p id="found" class="quiet" role="status"></p>
<div id="matches"></div>
<div id="chosen"></div>
<script id="lookup-data" type="application/json">${new Markup(JSON.stringify(data).replaceAll('<', '\\u003c'))}</script>`;
}

/** As many digits as the page shows. NaN becomes null in JSON. */
const rounded = (value: number): number => (Math.abs(value) >= 100 ? Math.round(value) : +value.toPrecision(3));
