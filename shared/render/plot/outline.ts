/** Reads the lines of a GeoJSON file or object, to draw behind a map. */
import { readFile } from 'node:fs/promises';
import { messageOf, quote } from '../../core/errors.js';
import { badInput } from '../../table/reading.js';
import type { Stroke } from './draw/map.js';
import type { Position } from './draw/projection.js';

interface GeoJson {
  readonly type?: string;
  readonly features?: unknown;
  readonly geometries?: unknown;
  readonly geometry?: unknown;
  readonly coordinates?: unknown;
}

/** How many lists lie around each geometry's lists of positions. */
const NESTING = new Map(Object.entries({ LineString: 0, MultiLineString: 1, Polygon: 1, MultiPolygon: 2 }));

export async function readOutline(outline: string | object): Promise<Stroke[]> {
  const source = typeof outline === 'string' ? outline : 'outline';
  const pending: unknown[] = [typeof outline === 'string' ? await readJson(outline) : outline];
  const strokes: Stroke[] = [];
  for (const item of pending) {
    const { type = '', features, geometries, geometry, coordinates } = (item ?? {}) as GeoJson;
    if (type === 'Topology') throw badInput(source, 'it is TopoJSON. Convert it to GeoJSON.');
    for (const inner of [features, geometries, geometry].flat()) if (inner) pending.push(inner);
    if (!NESTING.has(type)) continue;
    for (const line of [coordinates].flat(NESTING.get(type))) {
      const positions = (Array.isArray(line) ? line : [line]).map((position) => positionOf(position, source));
      if (positions.length > 0) strokes.push({ positions, isClosed: type.endsWith('Polygon') });
    }
  }
  if (strokes.length === 0) throw badInput(source, 'there is no polygon or line. Give GeoJSON that has some.');
  return strokes;
}

async function readJson(path: string): Promise<unknown> {
  try {
    return JSON.parse(new TextDecoder().decode(await readFile(path)));
  } catch (cause) {
    throw badInput(path, `it cannot be read as GeoJSON: ${messageOf(cause)}.`, cause);
  }
}

function positionOf(given: unknown, source: string): Position {
  const [longitude, latitude] = Array.isArray(given) ? (given as unknown[]) : [];
  // Outlines often overshoot a pole by a rounding error.
  const isSound = typeof longitude === 'number' && typeof latitude === 'number' && Math.abs(latitude) < 90.01;
  if (isSound && Math.abs(longitude) <= 360) return [longitude, latitude];
  throw badInput(source, `${quote(given)} is not a longitude and a latitude. Convert the file to degrees (WGS 84).`);
}
