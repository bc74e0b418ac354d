/** From degrees to pixels. It is equirectangular, true at the middle latitude, so no ring's winding matters. */
import { extentOf } from './figures.js';

export type Position = readonly [longitude: number, latitude: number];

export interface Projection {
  readonly width: number;
  readonly height: number;
  /** What the frame shows. Longitudes run on past 180 where it crosses that meridian. */
  readonly longitudes: readonly [number, number];
  readonly latitudes: readonly [number, number];
  x(longitude: number): number;
  y(latitude: number): number;
  /** The same meridian, as near to the frame's middle as it can be. */
  near(longitude: number): number;
}

/** An outline much larger than the points would shrink them to a speck, and is cut off instead. */
const MOST_OUTLINE_RATIO = 4;
const LEAST_SPAN = 0.01;
const PADDING = 40;

export const nearTo = (middle: number, longitude: number): number =>
  longitude - 360 * Math.round((longitude - middle) / 360);

export function fitProjection(points: readonly Position[], outline: readonly Position[], width: number): Projection {
  const spanAround = (middle: number): number => spanOf(extentOf([points.map(([at]) => nearTo(middle, at))]));
  const seam = spanAround(180) < Math.min(spanAround(0) - 1, 180) ? 180 : 0;
  const boxOf = (...lists: (readonly Position[])[]): [number, number][] => [
    extentOf(lists.map((list) => list.map(([longitude]) => nearTo(seam, longitude)))),
    extentOf(lists.map((list) => list.map(([, latitude]) => latitude))),
  ];
  const sizeOf = (box: [number, number][]): number => Math.max(...box.map(spanOf));
  const [own, both] = [boxOf(points), boxOf(points, outline)];
  const [across, up] = sizeOf(own) === 0 || sizeOf(both) <= MOST_OUTLINE_RATIO * sizeOf(own) ? both : own;

  const [middleX, middleY] = [across, up].map(([low, high]) => (low + high) / 2);
  const squeeze = Math.max(Math.cos((middleY * Math.PI) / 180), 0.2);
  const [wide, tall] = [spanOf(across) * squeeze, spanOf(up)].map((span) => Math.max(span, LEAST_SPAN));
  const scale = Math.min((width - 2 * PADDING) / wide, (0.85 * width - 2 * PADDING) / tall);
  const height = Math.max(tall * scale + 2 * PADDING, 0.4 * width);
  const [halfX, halfY] = [width / 2 / scale / squeeze, height / 2 / scale];
  return {
    width,
    height,
    longitudes: [middleX - halfX, middleX + halfX],
    latitudes: [middleY - halfY, middleY + halfY],
    x: (longitude) => width / 2 + (longitude - middleX) * squeeze * scale,
    y: (latitude) => height / 2 - (latitude - middleY) * scale,
    near: (longitude) => nearTo(middleX, longitude),
  };
}

const spanOf = ([low, high]: readonly [number, number]): number => high - low;
