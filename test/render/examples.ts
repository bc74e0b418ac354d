import { DOMParser } from 'linkedom';
import { Report } from '../../shared/render/plot/document.js';

export const OPTIONS = { levels: 'State/City', horizon: 4, model: 'theta', threads: 1 };

const CITIES = [
  ['North', 'Ash', 100],
  ['North', 'Birch', 50],
  ['South', 'Cedar', 400],
];

/** Six years of quarters, from 2015, with a trend and a season of each city's own. */
export function sales(cities = CITIES, quarters = 24) {
  return cities.flatMap(([State, City, size], city) =>
    Array.from({ length: quarters }, (_, t) => ({
      ...{ State, City, ds: new Date(Date.UTC(2015, 3 * t)).toISOString().slice(0, 10) },
      y: size * (1 + t / 50 + 0.2 * Math.sin((Math.PI * t) / 2 + city) + 0.05 * Math.sin(t * t + city)),
    })),
  );
}

export const AWKWARD = [
  '</script><script>alert(1)</script>',
  'R&D "x" \'y\' <!--',
  'bell\u0007\uFFFF\u202E',
  '__proto__',
  'W'.repeat(5000),
];
export const awkwardSales = () => sales(AWKWARD.map((name, at) => [name, `${name}/${at}`, 10 + at]));

export const parse = (made) =>
  new DOMParser().parseFromString(String(made), made instanceof Report ? 'text/html' : 'image/svg+xml');
export const textsOf = (made, selector = 'text') =>
  [...parse(made).querySelectorAll(selector)].map((node) => node.textContent);
export const wordsOf = (made, selector = 'text') => textsOf(made, selector).join(' ');

/** The values of a chart's longest line of this colour, read back from its pixels by the labels of its axis. */
export function readLine(picture, color) {
  const svg = parse(picture);
  const ticks = [...svg.querySelectorAll('[aria-label="y-axis tick label"] text')].map((tick) => ({
    y: +/,([\d.]+)\)/.exec(tick.getAttribute('transform'))[1],
    value: +tick.textContent.replace(',', '').replace('−', '-'),
  }));
  const [low, high] = [ticks[0], ticks.at(-1)];
  const lines = [...svg.querySelectorAll(`[aria-label="line"][stroke="${color}"][stroke-width] path`)].map((path) =>
    [...path.getAttribute('d').matchAll(/,([\d.]+)/g)].map(
      ([, y]) => low.value + ((y - low.y) * (high.value - low.value)) / (high.y - low.y),
    ),
  );
  return lines.sort((a, b) => b.length - a.length)[0];
}

/** Rows of a hierarchicalforecast table, in which the model Base is 10% too high at the top. */
export const peerForecasts = () =>
  Object.entries({ All: [33, 30], 'All/a': [10, 10], 'All/b': [20, 20] }).flatMap(([unique_id, [Base, fixed]]) =>
    [1, 2, 3, 4].map((ds) => {
      const models = { Base, 'Base-lo-90': Base - 2, 'Base-hi-90': Base + 2, 'Base/BottomUp': fixed };
      return { unique_id, ds, y: ds < 3 ? fixed + ds : null, ...(ds >= 3 && models) };
    }),
  );

export const PEER_SUMMING = [
  { unique_id: 'All', 'All/a': 1, 'All/b': 1 },
  { unique_id: 'All/a', 'All/a': 1, 'All/b': 0 },
  { unique_id: 'All/b', 'All/a': 0, 'All/b': 1 },
];

export const PLACES = [
  { City: 'Ash', latitude: 52, longitude: 0 },
  { City: 'Birch', latitude: 52, longitude: 4 },
  { City: 'Cedar', latitude: 48, longitude: 2 },
];
