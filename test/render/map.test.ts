import { expect, it } from 'vitest';
import { forecast, plot } from '../../shared/index.js';
import { OPTIONS, parse, PLACES, sales, wordsOf } from './examples.js';

const data = sales();
const forecasts = await forecast(data, OPTIONS);

const circlesOf = (picture) =>
  new Map(
    [...parse(picture).querySelectorAll('svg svg circle')].map((circle) => {
      const [x, y, r] = ['cx', 'cy', 'r'].map((name) => +circle.getAttribute(name));
      return [circle.textContent.split(':')[0], { x, y, r }];
    }),
  );
const treeOf = (places) => [
  { child: 'All' },
  ...places.map(([child, lat, lon]) => ({ child, parent: 'All', lat, lon })),
];

it('places circles north up and east right, with areas as the forecasts', async () => {
  const circles = circlesOf(await plot('map', data, { forecasts, coordinates: PLACES }));
  const [ash, birch, cedar] = ['Ash', 'Birch', 'Cedar'].map((name) => circles.get(name));
  expect([ash.y === birch.y, ash.y < cedar.y, ash.x < cedar.x, cedar.x < birch.x]).toEqual([true, true, true, true]);
  expect((birch.x - ash.x) / (cedar.y - ash.y)).toBeCloseTo(Math.cos((50 * Math.PI) / 180), 3);
  const sum = (City) =>
    forecasts.rows.filter((row) => row.City === City).reduce((total, row) => total + row.forecast, 0);
  expect((cedar.r / ash.r) ** 2).toBeCloseTo(sum('Cedar') / sum('Ash'), 1);
});

it('draws nothing twice, and says what it left out', async () => {
  const coordinates = ['North', 'North/Ash', 'South', 'Oak'].map((unique_id, at) => ({ unique_id, lat: at, lng: at }));
  const picture = await plot('map', forecasts, { coordinates });
  expect([...circlesOf(picture).keys()]).toEqual(['South', 'Ash']);
  expect(wordsOf(picture)).toMatch(/want of coordinates: 1 leaf.*"Oak"/);
  expect([...circlesOf(await plot('map', forecasts, { coordinates, level: 'State' })).keys()]).toEqual([
    'South',
    'North',
  ]);
});

it("takes a tree's coordinates, and keeps neighbours together across the 180th meridian", async () => {
  const circles = circlesOf(
    await plot('map', undefined, {
      tree: treeOf([
        ['Suva', -18, 178],
        ['Apia', -14, -172],
      ]),
    }),
  );
  expect(circles.get('Suva').x).toBeLessThan(circles.get('Apia').x);
});

it('draws an outline of any winding and detail in a bounded size', async () => {
  const ring = Array.from({ length: 30_000 }, (_, at) => [2 + 4 * Math.cos(at / 4774), 50 + 3 * Math.sin(at / 4774)]);
  for (const positions of [ring, ring.toReversed()]) {
    const outline = {
      type: 'FeatureCollection',
      features: [{ type: 'Feature', geometry: { type: 'MultiPolygon', coordinates: [[positions]] } }],
    };
    const path = parse(await plot('map', forecasts, { coordinates: PLACES, outline }))
      .querySelector('[fill-rule]')
      .getAttribute('d');
    expect(path).toMatch(/^M[\d ]{1000,30000}Z$/);
  }
});

it('merges 5,000 nodes, and says so', async () => {
  const picture = await plot('map', undefined, {
    tree: treeOf(Array.from({ length: 5000 }, (_, at) => [`n${at}`, (at % 71) / 10, at / 500])),
  });
  expect(parse(picture).querySelectorAll('circle').length).toBeLessThan(1500);
  expect(wordsOf(picture)).toContain('too many to draw');
});

it.each([
  [{}, /needs coordinates/],
  [{ coordinates: [{ City: 'Ash', x: 1, y: 2 }] }, /latitude and longitude/],
  [{ coordinates: [{ City: 'Ash', lat: 151, lon: -33 }] }, /row 1.*swapped/],
  [{ coordinates: [...PLACES, { City: 'Oak', latitude: 1 }] }, /row 4.*both, or neither/],
  [{ coordinates: [...PLACES, { ...PLACES[0], latitude: 1 }] }, /row 4.*other coordinates/],
  [{ coordinates: [{ City: 'Oak', lat: 1, lon: 1 }] }, /No node has coordinates/],
  [{ coordinates: PLACES, outline: { type: 'LineString', coordinates: [[500_000, 4_000_000]] } }, /WGS 84/],
  [{ coordinates: PLACES, outline: { type: 'Topology' } }, /TopoJSON/],
  [{ coordinates: PLACES, outline: 'absent.geojson' }, /absent.geojson: it cannot be read/],
])('refuses a map that would mislead (%#)', async (options, message) => {
  await expect(plot('map', forecasts, options)).rejects.toThrow(message);
});
