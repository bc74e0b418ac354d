/** From a candidate to what the engine takes. */
import { parseSettings, type Settings } from '../../config/settings.js';
import type { Batch } from '../../engine/batch.js';
import { History } from '../../engine/history/history.js';
import { makePlan, type Plan } from '../../engine/plan.js';
import { quote, TreecastError } from '../../core/errors.js';
import { methodNamed } from '../../core/reconcile/registry.js';
import { SEARCHABLE, type Candidate } from './candidates.js';
import type { Study } from './study.js';

/** A candidate's settings in full. Throws BAD_SETTING if they are unsound. */
export function settingsOf({ settings, window }: Study, { options, params }: Candidate): Settings {
  const own = parseSettings(options);
  const merged: Settings = { ...settings, ...Object.fromEntries(SEARCHABLE.map((name) => [name, own[name]])) };
  // Each reconciler gets only the settings that it takes, so one grid may list some that take them and some that do not.
  const { family } = methodNamed(own.reconcile).method;
  if (params.reconcile !== undefined && family !== 'top-down') merged.middleLevel = undefined;
  if (params.reconcile !== undefined && family !== 'least-squares') merged.weights = undefined;
  const stray = own.regressors.find((name) => !settings.regressors.includes(name));
  if (stray !== undefined) {
    const remedy = 'List every regressor that the grid chooses from in regressors too';
    throw new TreecastError('BAD_SETTING', `The column ${quote(stray)} was not read. ${remedy}.`);
  }
  const isLeftOut = (name: string): boolean => settings.regressors.includes(name) && !own.regressors.includes(name);
  merged.sumRegressors = settings.sumRegressors.filter((name) => !isLeftOut(name));
  merged.history = Math.min(own.history, window ?? Infinity);
  return merged;
}

/** Throws BAD_SETTING for what no fold could forecast with. */
export async function planOf({ batch, hierarchy }: Study, settings: Settings): Promise<Plan> {
  const plan = await makePlan(settings, batch.calendar, batch.structure);
  // A fold cannot tell a misspelt node from one that is yet to begin.
  for (const [level, id] of plan.models.byNode) {
    if (hierarchy.find(plan.levels.indexOf(level), id) >= 0) continue;
    throw new TreecastError('BAD_SETTING', `modelByNode names ${quote(id)}, which level ${level} does not have.`);
  }
  return plan;
}

/** The study's batch under another plan. One that has only some of the regressors gets a copy of the history. */
export function batchFor({ batch, settings }: Study, plan: Plan): Batch {
  const { regressors } = plan;
  if (regressors.every((name, at) => name === settings.regressors[at])) return { ...batch, plan };
  const content = batch.history.content();
  const planes = regressors.map((name) => content.pages.regressors[settings.regressors.indexOf(name)]);
  const history = new History(
    { ...settings, regressors },
    { ...content, pages: { ...content.pages, regressors: planes } },
  );
  return { ...batch, plan, history };
}
