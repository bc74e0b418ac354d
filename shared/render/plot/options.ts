import { z } from 'zod';
import { integer, list, text } from '../../config/fields.js';
import type { Options } from '../../config/settings.js';
import type { Controls } from '../../engine/executor.js';
import { tableField } from '../../api/own-options.js';
import type { SummingSource } from '../../input/forecasts/summing-table.js';
import type { Data } from '../../table/table-result.js';

/** What plots and the report both take besides the settings. */
export interface SceneOptions extends Options, Controls {
  /** Forecasts made earlier, by Treecast or another tool. Without them, the data are forecast. */
  readonly forecasts?: Data;
  /** How those forecasts add up, instead of `levels` or `tree`: the summing matrix of `aggregate`, or its table. */
  readonly summing?: SummingSource;
  /** Those of the table's models to show, or else models to forecast with, side by side. */
  readonly models?: string | readonly string[];
  /** Periods of history to draw. Default: four horizons, three seasons or 24, whichever is most. */
  readonly past?: number;
  readonly title?: string;
}

export interface PlotOptions extends SceneOptions {
  /** A `unique_id`, or its last keys. Default: the top node; for `ancestors`, the largest leaf. */
  readonly node?: string | number;
  /** The level of `node`, if several have that name; or the level that a map shows. */
  readonly level?: string;
  /** For `components`, instead of data: what `FittedHierarchy.components` gives. */
  readonly components?: Data;
  /** For `map`: a table of nodes with `latitude` and `longitude`. Default: those attributes of the tree. */
  readonly coordinates?: Data;
  /** For `map`: a GeoJSON object or file to draw behind the nodes. */
  readonly outline?: string | object;
  /** Written under the picture, and along its left side. */
  readonly xLabel?: string;
  readonly yLabel?: string;
  /** In pixels. Default: 800. */
  readonly width?: number;
}

const SCENE = ['forecasts', 'summing', 'models'] as const;

/** Each kind of plot, with the options that apply to it besides `title`, the axes' labels and `width`. */
export const PLOT_KINDS = {
  series: [...SCENE, 'node', 'level', 'past'],
  ancestors: [...SCENE, 'node', 'level', 'past'],
  gap: SCENE,
  summing: ['forecasts', 'summing'],
  components: ['components', 'node', 'level', 'past'],
  map: [...SCENE, 'level', 'coordinates', 'outline'],
} as const satisfies Record<string, readonly (keyof PlotOptions)[]>;

export type PlotKind = keyof typeof PLOT_KINDS;

export const sceneFields = {
  forecasts: tableField.optional(),
  summing: tableField.optional(),
  models: list(z.string())
    .refine(({ length }) => length > 0, 'name at least one')
    .optional(),
  past: integer(0, 1_000_000).optional(),
  title: text().optional(),
};

export const plotFields = {
  ...sceneFields,
  node: text().optional(),
  level: text().optional(),
  components: tableField.optional(),
  coordinates: tableField.optional(),
  outline: z.union([z.string(), z.custom<object>((given) => typeof given === 'object')]).optional(),
  xLabel: text().optional(),
  yLabel: text().optional(),
  width: integer(320, 4000).optional(),
};

export type PlotChoices = z.output<z.ZodObject<typeof plotFields>>;
