/** Base forecasts for a list of nodes, a row each, and all that travels with them to where the hierarchy is whole. */
import type { Finding } from '../core/models/review/reviewing.js';
import { STANDING } from '../core/reconcile/standing.js';
import type { NodeMatrix } from '../core/reconcile/types.js';
import { spreadWidth } from '../core/spread/row.js';
import type { Filled } from './history/fill.js';
import type { Plan } from './plan.js';
import type { Workspace } from './workspace.js';

/** Nodes by level index and id. */
export interface NodeList {
  readonly levels: ArrayLike<number>;
  readonly ids: readonly string[];
}

/**
 * Residuals and actuals end at the origin, and start with NaN where a node is younger. `coarse` is as in TemporalRow, and
 * has no width without `temporal`. `standing` is as in STANDING, and `spread` as in SPREAD.
 */
export const BASE_MATRICES = ['mean', 'sd', 'residuals', 'actuals', 'coarse', 'standing', 'spread'] as const;
export type BaseRows = Readonly<Record<(typeof BASE_MATRICES)[number], NodeMatrix>>;

/**
 * The model's label and the reason for a fallback. Then, as JSON: the findings, the effects that a younger node may
 * borrow, and the components. Each is '' where a node has none.
 */
export const BASE_TEXTS = ['models', 'fallbacks', 'findings', 'estimates', 'components'] as const;
export type BaseTexts = Readonly<Record<(typeof BASE_TEXTS)[number], string[]>>;

/** What forecasting some nodes showed of them all. */
export interface Facts extends Filled {
  /** What a model threw, for one of the nodes where it did. */
  problem?: string | undefined;
}

export interface NodeForecasts extends NodeList, BaseRows, BaseTexts {
  readonly facts: Facts;
  /** Nodes whose parameters were estimated for this run. */
  estimated: number;
  /** By row, the packed series of the nodes that may yet borrow from an ancestor. */
  readonly young: Map<number, Float64Array>;
}

/** Room for the base forecasts of `nodes`, with `periods` of history. */
export function emptyForecasts(workspace: Workspace, plan: Plan, nodes: NodeList, periods: number): NodeForecasts {
  const count = nodes.ids.length;
  const matrix = (name: string, width: number): NodeMatrix => ({
    width,
    values: workspace.numbers(name, count * width),
  });
  return {
    ...nodes,
    mean: matrix('mean', plan.horizon),
    sd: matrix('sd', plan.horizon),
    residuals: matrix('residuals', Math.min(plan.carry.residuals, periods)),
    actuals: matrix('actuals', Math.min(plan.carry.actuals, periods)),
    coarse: matrix('coarse', 2 * plan.windows.length),
    standing: matrix('standing', STANDING.width),
    spread: matrix('spread', spreadWidth(plan.carry.spread, plan.horizon)),
    ...textsOf(() => new Array<string>(count).fill('')),
    facts: { missing: 0, unknown: 0 },
    estimated: 0,
    young: new Map(),
  };
}

export const textsOf = (columnOf: (name: keyof BaseTexts) => string[]): BaseTexts =>
  Object.fromEntries(BASE_TEXTS.map((name) => [name, columnOf(name)])) as Record<keyof BaseTexts, string[]>;

export const matricesOf = (matrixOf: (name: keyof BaseRows) => NodeMatrix): BaseRows =>
  Object.fromEntries(BASE_MATRICES.map((name) => [name, matrixOf(name)])) as BaseRows;

export function addFacts(total: Facts, part: Facts): void {
  total.missing += part.missing;
  total.unknown += part.unknown;
  total.problem ??= part.problem;
}

export const findingsAt = ({ findings }: Pick<BaseTexts, 'findings'>, row: number): Finding[] =>
  findings[row] ? (JSON.parse(findings[row]) as Finding[]) : [];

/** Each part's name, and its values; null where it has none. */
export const componentsAt = (
  { components }: Pick<BaseTexts, 'components'>,
  row: number,
): [string, (number | null)[]][] =>
  components[row] ? (JSON.parse(components[row]) as [string, (number | null)[]][]) : [];

export function rowOf({ values, width }: NodeMatrix, row: number): Float64Array {
  return values.subarray(row * width, (row + 1) * width);
}

/** Copies the end of `values` to the end of `row`, with NaN before it if it is shorter. */
export function setTail(row: Float64Array, values: Float64Array): void {
  const spare = row.length - values.length;
  if (spare >= 0) row.fill(NaN, 0, spare).set(values, spare);
  else row.set(values.subarray(-spare));
}
