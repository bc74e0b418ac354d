import { checkUpsert } from '../config/feed.js';
import type { Calendar, CalendarSpec } from '../core/calendar/calendar.js';
import { createCalendar } from '../core/calendar/create-calendar.js';
import { reconcileSettings } from '../config/reconcile.js';
import { checkRevisions } from '../config/series.js';
import type { Settings } from '../config/settings.js';
import { quote, TreecastError } from '../core/errors.js';
import type { Structure } from '../core/hierarchy/structure.js';
import { cyclesOf, milestonesOf } from '../core/models/effects/cycles.js';
import { wantedSpread } from '../core/reconcile/bounds.js';
import { checkReconcileOptions, reconcileNeeds } from '../core/reconcile/reconcile.js';
import { loadEvents } from './events.js';
import type { MissingPolicy } from './history/fill.js';
import { type IgnoredSpan, ignoredSpans } from './ignored.js';
import { loadModels, resolveModels, type ModelPlan } from './model-setup.js';
import { coarseLevelsOf, windowsAhead, type CoarseLevel, type CoarseWindow } from './temporal/windows.js';

export type ReconcilePlan = Pick<Settings, keyof typeof reconcileSettings>;

/**
 * The settings that shape a forecast, with defaults settled, as plain JSON. With the observations and the origin it
 * decides every number; it crosses to pool threads, and processes compare theirs.
 */
export interface Plan {
  readonly calendar: CalendarSpec;
  readonly levels: readonly string[];
  readonly horizon: number;
  readonly seasons: readonly number[];
  readonly history: number;
  readonly residuals: number;
  readonly refitEvery: number;
  readonly retireAfter: number | undefined;
  readonly missing: MissingPolicy;
  readonly regressors: readonly string[];
  readonly sumRegressors: readonly string[];
  readonly holidays: string[];
  readonly ignore: readonly IgnoredSpan[];
  readonly models: ModelPlan;
  /** Whether any of the models reviews its series, and the ages at which `auto` can learn more of a series' seasons. */
  readonly reviews: boolean;
  readonly milestones: readonly number[];
  /** Whose components are wanted: every node's over the horizon, or one node's over its history too. */
  readonly explained?: 'ahead' | { readonly level: string; readonly id: string } | undefined;
  readonly reconcile: ReconcilePlan;
  readonly temporal: readonly CoarseLevel[];
  /** The coarse levels' windows. They depend on the origin, so only `planAt` fills them in. */
  readonly windows: readonly CoarseWindow[];
  /** How many of each node's latest residuals and actuals travel with its base forecast, and which spread. */
  readonly carry: { readonly residuals: number; readonly actuals: number; readonly spread: number };
}

/** Loading the events of one day shows whether the countries and tables exist. */
const ANY_DAY = 18_262;

/** Checks the settings together, so that a mistake shows before any work is done. */
export async function makePlan(settings: Settings, calendar: Calendar, structure: Structure): Promise<Plan> {
  checkColumns(settings);
  const seasons = [...new Set(settings.season ?? calendar.seasons)]
    .filter((season) => season > 1)
    .sort((a, b) => a - b);
  const models = resolveModels(settings, structure.levels);
  await loadEvents({ holidays: settings.holidays, calendar: calendar.spec }, ANY_DAY, ANY_DAY);
  const context = { calendar, seasons, regressors: settings.regressors, events: [] };
  const { reviews } = await loadModels(models, context);

  const group = Object.entries(settings).filter(([name]) => Object.hasOwn(reconcileSettings, name));
  const reconcile = { ...(Object.fromEntries(group) as ReconcilePlan), nonNegative: settings.nonNegative ?? 'auto' };
  checkReconcileOptions(reconcile, structure.levels);
  const temporal = coarseLevelsOf(settings, calendar);
  const longest = temporal.at(-1);
  if (longest && settings.history < 2 * longest.factor) {
    throw new TreecastError(
      'BAD_SETTING',
      `history must hold two windows of ${longest.name}. Raise it to ${Math.ceil(2 * longest.factor)} or more.`,
    );
  }
  if (longest && settings.cumulative) {
    throw new TreecastError('BAD_SETTING', 'cumulative and temporal both give sums over time. Choose one of them.');
  }
  const needs = reconcileNeeds(reconcile);

  const { history, residuals, refitEvery, retireAfter, missing, regressors, sumRegressors, holidays } = settings;
  return {
    calendar: calendar.spec,
    levels: structure.levels,
    horizon: settings.horizon ?? calendar.horizon,
    ...{ seasons, history, residuals, refitEvery, retireAfter, missing, regressors, sumRegressors, holidays },
    ignore: await ignoredSpans(settings.ignore, calendar, structure.levels),
    ...{ models, reviews, reconcile, temporal, windows: [] },
    milestones: milestonesOf(cyclesOf(context)),
    carry: {
      residuals: needs.residuals ? residuals : 0,
      actuals: needs.actuals ? residuals : 0,
      spread: wantedSpread(reconcile),
    },
  };
}

/** The plan for one run. Under `temporal`, its horizon reaches to the end of the coarse windows that it touches. */
export function planAt(plan: Plan, origin: number): Plan {
  if (plan.temporal.length === 0) return plan;
  return { ...plan, ...windowsAhead(plan.temporal, createCalendar(plan.calendar), origin, plan.horizon) };
}

/** The same plan, carrying at least this many residuals and actuals. */
export function carrying(plan: Plan, { residuals = 0, actuals = 0, spread = 0 }: Partial<Plan['carry']>): Plan {
  const { carry } = plan;
  return {
    ...plan,
    carry: {
      residuals: Math.max(carry.residuals, residuals),
      actuals: Math.max(carry.actuals, actuals),
      spread: Math.max(carry.spread, spread),
    },
  };
}

/** How many milestones a series of this age has passed. NaN for a node that has no age, which neither lends nor borrows. */
export const stageOf = ({ milestones }: Plan, age: number): number =>
  Number.isNaN(age) ? NaN : milestones.filter((milestone) => age >= milestone).length;

/** The first period that a forecast from `origin` can see. A fit may be `refitEvery - 1` periods old, hence the extra. */
export function windowStart(plan: Plan, origin: number): number {
  return origin - plan.history - plan.refitEvery + 2;
}

function checkColumns(settings: Settings): void {
  const { regressors, sumRegressors } = settings;
  const stray = sumRegressors.find((name) => !regressors.includes(name));
  if (stray !== undefined) {
    throw new TreecastError(
      'BAD_SETTING',
      `sumRegressors names ${quote(stray)}, which is not in regressors. Add it there too.`,
    );
  }
  checkRevisions(settings);
  checkUpsert(settings);
}
