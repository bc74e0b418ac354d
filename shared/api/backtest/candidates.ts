import type { Settings } from '../../config/settings.js';
import { quote, toJson, TreecastError } from '../../core/errors.js';
import { isFunctions, nameOfFunctions } from '../../core/models/functions.js';
import { drawCandidates, gridHolding, isMapping, keyOf, overlay, type SearchGrid } from '../../core/scoring/grid.js';

/** What a grid may vary: settings that change the forecasts, but not the nodes or the actuals. */
export const SEARCHABLE: readonly (keyof Settings)[] = [
  ...(['model', 'modelByLevel', 'modelByNode', 'transform', 'holidays', 'regressors', 'season', 'missing'] as const),
  ...(['history', 'residuals', 'refitEvery', 'reconcile', 'middleLevel', 'centerResiduals', 'ermPenalty'] as const),
  ...(['weights', 'nonNegative', 'temporal', 'distribution', 'outliers'] as const),
];

/** One way to forecast. */
export interface Candidate {
  /** The model, the reconciler and whatever else sets it apart from the others. */
  readonly label: string;
  /** Its values for the settings that the grid names. */
  readonly params: SearchGrid;
  /** Its values for all the settings that a grid may name, as a user would write them. */
  readonly options: SearchGrid;
}

export const nameOf = (choice: unknown): string => textOf(isMapping(choice) ? choice.name : choice);

const textOf = (value: unknown): string =>
  typeof value === 'string' ? value : isFunctions(value) ? nameOfFunctions(value) : toJson(value);

/** The candidates of the settings' grid, overrides and budget. With no grid, that is the settings themselves. */
export function candidatesOf(settings: Settings): Candidate[] {
  const { grid = {}, overrides = [], budget, seed = 0 } = settings;
  const searched = new Set([grid, ...overrides].flatMap((part) => Object.keys(part)));
  const stray = [...searched].find((name) => !SEARCHABLE.includes(name as keyof Settings));
  if (stray !== undefined) {
    throw new TreecastError(
      'BAD_SETTING',
      `A grid cannot vary ${quote(stray)}. It can vary ${SEARCHABLE.join(', ')}; a model's options go under model.`,
    );
  }
  const given = Object.entries(writtenOptions(settings));
  const those = (areSearched: boolean): SearchGrid =>
    Object.fromEntries(given.filter(([name]) => searched.has(name) === areSearched));
  const base = overlay(gridHolding(those(true)), grid);
  const grids = overrides.length > 0 ? overrides.map((override) => overlay(base, override)) : [base];
  const drawn = drawCandidates(grids, budget, seed).map((params) => ({
    params,
    options: { model: 'auto', reconcile: 'mint_shrink', ...those(false), ...params },
  }));
  const labels = labelsOf(
    drawn.map(({ options }) => options),
    settings.levels !== undefined || settings.tree !== undefined,
  );
  // Tables tell candidates apart by their labels, and a model's option may share its name with a setting.
  const uses = new Map<string, number>();
  return drawn.map((candidate, at) => {
    const use = (uses.get(labels[at]) ?? 0) + 1;
    uses.set(labels[at], use);
    return { ...candidate, label: use > 1 ? `${labels[at]} (${use})` : labels[at] };
  });
}

/** The searchable settings that are set, as a user writes them: mappings are objects again, not lists of pairs. */
function writtenOptions(settings: Settings): SearchGrid {
  const { modelByLevel, modelByNode } = settings;
  const written = {
    ...settings,
    modelByLevel: modelByLevel && Object.fromEntries(modelByLevel),
    modelByNode: modelByNode && Object.fromEntries(modelByNode.map(([level, by]) => [level, Object.fromEntries(by)])),
  };
  return Object.fromEntries(SEARCHABLE.flatMap((name) => (written[name] === undefined ? [] : [[name, written[name]]])));
}

/** Such as `regression fit=ridge transform=log + ols`. Only what differs between the candidates is spelt out. */
function labelsOf(candidates: readonly SearchGrid[], hasHierarchy: boolean): string[] {
  const flatten = (value: unknown, path: string): [string, string][] =>
    isMapping(value)
      ? Object.entries(value).flatMap(([key, part]) =>
          flatten(part, key === 'name' ? path : path && path !== 'model' ? `${path}.${key}` : key),
        )
      : [[path, textOf(value)]];
  const flat = candidates.map((options) => flatten(options, ''));
  const counts = new Map<string, number>();
  for (const pair of flat.flat()) counts.set(keyOf(pair), (counts.get(keyOf(pair)) ?? 0) + 1);
  return candidates.map(({ model, reconcile }, at) => {
    const own = flat[at].filter((pair) => counts.get(keyOf(pair))! < candidates.length);
    const spelt = own.filter(([path]) => path !== 'model' && path !== 'reconcile').map((pair) => pair.join('='));
    const namesMethod = hasHierarchy || own.some(([path]) => path === 'reconcile');
    return [nameOf(model), ...spelt, ...(namesMethod ? ['+', textOf(reconcile)] : [])].join(' ');
  });
}
