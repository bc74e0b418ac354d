import type { CalendarSpec } from '../../core/calendar/calendar.js';
import { calendarSpecOf, monthsIn, type CalendarSettings } from '../../core/calendar/frequency.js';
import { WEEKDAYS } from '../../core/calendar/names.js';
import { SETTING_GROUPS, type Options, type SettingGroup } from '../../config/settings.js';
import { TreeStructure } from '../../core/hierarchy/tree-structure.js';
import { settingsOf } from './candidate-plan.js';
import type { Candidate } from './candidates.js';
import type { Study } from './study.js';

const namesIn = (...groups: SettingGroup[]): string[] => groups.flatMap((group) => Object.keys(SETTING_GROUPS[group]));

/** What belongs to the search, or to the machine and the files that it used. */
const LEFT_OUT = new Set([...namesIn('Backtest', 'Score', 'Search'), 'origin', 'threads', 'format']);
/** These are written as they were checked, so that a flag's `8` is a number. Elsewhere checking may change the unit. */
const CHECKED = new Set(namesIn('Hierarchy', 'Data', 'Series', 'Forecast', 'Model', 'Reconciliation'));

/**
 * The settings that `forecast` and `run` need to forecast as `winner` did: those that the user gave, the winner's, and
 * what was inferred from the data, which a stream cannot infer.
 */
export function winnerOptions(study: Study, given: Options, winner: Candidate): { options: Options; notes: string[] } {
  const { batch, window } = study;
  const settings = settingsOf(study, winner);
  const { structure, calendar, guessed } = batch;
  const { modelByLevel, modelByNode } = winner.options;
  const checked = new Map<string, unknown>(Object.entries({ ...settings, modelByLevel, modelByNode }));
  if (structure instanceof TreeStructure && typeof settings.tree !== 'string')
    checked.set('tree', structure.tree.toJSON());

  const named = {
    ...given,
    model: true,
    reconcile: true,
    ...winner.params,
    ...(window !== undefined && { history: true }),
  };
  const entries = Object.entries(named)
    .filter(([name, value]) => value !== undefined && !LEFT_OUT.has(name))
    .map(([name, value]) => [name, CHECKED.has(name) ? checked.get(name) : value] as const)
    .filter(([, value]) => value !== undefined);
  const inferred =
    settings.frequency === undefined ? { frequency: calendar.name, ...anchorOf(calendar.spec, settings) } : {};
  const options = { ...inferred, ...guessed, ...Object.fromEntries(entries) } as Options;
  const isAligned = calendarSpecOf({ ...settings, ...inferred }).anchor === calendar.spec.anchor;
  const caution =
    `No setting says that periods begin as the data's do (${calendar.label(study.last)}). ` +
    `Under the winner's settings, each row counts towards the usual ${calendar.name} that holds it.`;
  return { options, notes: isAligned ? [] : [caution] };
}

/** The setting that makes periods begin where they were found to, if one is needed and there is one. */
function anchorOf({ unit, anchor }: CalendarSpec, { weekStart, fiscalYearStart }: CalendarSettings): Options {
  if (anchor === 0) return {};
  if (unit === 'week') return { weekStart: weekStart ?? WEEKDAYS[anchor % 7] };
  return monthsIn(unit) > 0 ? { fiscalYearStart: fiscalYearStart ?? (anchor % 12) + 1 } : {};
}
