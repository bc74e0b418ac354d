import type { Adjustment } from '../core/adjust/adjustment.js';
import type { Calendar } from '../core/calendar/calendar.js';
import { createCalendar, isSubDaily } from '../core/calendar/create-calendar.js';
import { calendarSpecOf } from '../core/calendar/frequency.js';
import { yearLag } from '../core/calendar/year-lag.js';
import type { Settings } from '../config/settings.js';
import { loadAdjustments } from '../engine/adjust/load-adjustments.js';
import { carrying, makePlan, type Plan } from '../engine/plan.js';
import { unusedNotes } from '../engine/unused-settings.js';
import { TreecastError } from '../core/errors.js';
import type { Structure } from '../core/hierarchy/structure.js';
import type { Log } from './log/port.js';
import { topicsOf, type Topics } from './log/topics.js';
import { RegistryClient } from './schemas/registry-client.js';
import type { Logger } from './telemetry/logger.js';
import type { Metrics } from './telemetry/metrics.js';
import { loadStructure } from '../input/load-structure.js';
import { checkSettings } from './check-settings.js';
import { fingerprintOf, type Fingerprint } from './fingerprint.js';
import { AcceptedTimes } from './rows/accepted-times.js';

/** Scoring what was published needs some history, even if none is published. */
const LEAST_ACTUALS = 24;

/** What follows from the settings alone. */
export interface StreamDefinition {
  readonly settings: Settings;
  readonly topics: Topics;
  readonly structure: Structure;
  readonly calendar: Calendar;
  readonly plan: Plan;
  readonly fingerprint: Fingerprint;
  /** Those of the setting. They come before any that are made while the stream runs. */
  readonly adjustments: readonly Adjustment[];
  /** How many of each node's latest periods are published. */
  readonly actuals: number;
  /** Whether the aim is to work the log off and stop, so that no more input is worth waiting for. */
  readonly isDraining: boolean;
  /** What the operator should know about these settings. */
  readonly notes: readonly string[];
}

/** All that a service needs from outside. A test gives it a log in memory and a clock of its own. */
export interface Stream extends StreamDefinition {
  readonly log: Log;
  readonly logger: Logger;
  readonly metrics: Metrics;
  /** The wall clock, in epoch milliseconds. */
  readonly now: () => number;
}

/** Checks the settings for a stream, without touching the log. */
export async function defineStream(given: Settings, isDraining = false): Promise<StreamDefinition> {
  const settings = isDraining ? { ...given, idle: 0, revisionInterval: 0, catchUp: Infinity } : given;
  const { frequency } = settings;
  if (frequency === undefined) {
    throw new TreecastError(
      'BAD_SETTING',
      'A stream cannot infer its frequency. Set frequency, such as --frequency day.',
    );
  }
  if (settings.origin !== undefined) {
    throw new TreecastError(
      'BAD_SETTING',
      "origin is for batch forecasts: a stream's origin is its last closed period. Remove it, or set acceptUntil.",
    );
  }
  const calendar = createCalendar(calendarSpecOf({ ...settings, frequency }));
  if (calendar.spec.unit === 'step' && settings.closeAfter !== undefined) {
    throw new TreecastError(
      'BAD_SETTING',
      'closeAfter goes by the clock, and whole-number steps have no time of day. Send close records instead.',
    );
  }
  new AcceptedTimes({ calendar, settings }, Date.now()); // A bad range should stop the start, not be blamed on the rows.
  checkRegistry(settings);
  const notes: string[] = [];
  const structure = await loadStructure(settings, notes);
  const batchPlan = await makePlan(settings, calendar, structure);
  notes.push(...(await unusedNotes(batchPlan)));
  const definition = await defineByPlan(settings, { structure, calendar, plan: batchPlan, notes }, isDraining);
  checkSettings(definition, definition.plan, definition.adjustments);
  return definition;
}

/** The stream that publishes what this batch would forecast. */
export async function defineByPlan(
  settings: Settings,
  { structure, calendar, plan: batchPlan, notes }: Pick<StreamDefinition, 'structure' | 'calendar' | 'plan' | 'notes'>,
  isDraining = false,
): Promise<StreamDefinition> {
  const actuals = settings.actuals ?? usualActuals(calendar, batchPlan.horizon);
  const explained = settings.publishComponents ? 'ahead' : undefined;
  const plan = carrying({ ...batchPlan, explained }, { actuals: Math.max(actuals, LEAST_ACTUALS) });
  const { models, reconcile, carry, ...shape } = plan;
  const fingerprint = fingerprintOf({
    ...shape,
    ...reconcile,
    // These follow from the other settings. `ignore` stays even when empty: it sets this release's reports apart.
    reviews: undefined,
    milestones: undefined,
    hierarchy: structure.identity,
    model: models,
    actuals: carry.actuals,
  });
  const adjustments = await loadAdjustments(settings.adjustments, calendar);
  const topics = topicsOf(settings);
  return { settings, topics, structure, calendar, plan, fingerprint, adjustments, actuals, isDraining, notes };
}

function checkRegistry({ schemaRegistry, flatOutput }: Settings): void {
  if (schemaRegistry !== undefined) new RegistryClient(schemaRegistry);
  else if (flatOutput === 'avro')
    throw new TreecastError('BAD_SETTING', 'flatOutput: avro needs schemaRegistry, for its schemas.');
}

/** Three horizons, within reason. For days and longer, at least a year, a horizon and a month, to set beside last year. */
function usualActuals(calendar: Calendar, horizon: number): number {
  const year = isSubDaily(calendar.spec.unit) ? 0 : (yearLag(calendar) ?? 0);
  return Math.max(
    Math.min(Math.max(3 * horizon, LEAST_ACTUALS), 120),
    Math.ceil((year * 13) / 12) + Math.min(horizon, year),
  );
}
