/** Mistakes that batch finds in its data at once, and that a stream would find only at a run, perhaps months from now. */
import type { Adjustment } from '../core/adjust/adjustment.js';
import { quote, TreecastError } from '../core/errors.js';
import { TOTAL } from '../core/hierarchy/node-id.js';
import type { Structure } from '../core/hierarchy/structure.js';
import { OWN_SUFFIX, TreeStructure } from '../core/hierarchy/tree-structure.js';
import { methodNamed } from '../core/reconcile/registry.js';
import { periodOfSetting } from '../engine/period-settings.js';
import type { Plan } from '../engine/plan.js';
import { MAX_RECORD_BYTES } from './log/port.js';
import { fieldsOf, type RowRules } from './rows/fields.js';

/** Room for a field's name and a number with all its digits. */
const FIELD_BYTES = 40;
/** The most components that a node has beside its regressors. */
const CALENDAR_PARTS = 8;

const refuse = (message: string): TreecastError => new TreecastError('BAD_SETTING', message);

export function checkSettings(rules: RowRules, plan: Plan, adjustments: readonly Adjustment[]): void {
  const { structure } = rules;
  const { pins = [], weights = [] } = plan.reconcile;
  checkRoles(rules);
  checkRecordSize(plan);
  checkNesting(plan, structure);
  checkPins(rules);
  for (const { id, level } of pins) checkNode('pins', id, level, structure);
  for (const { id, level } of weights) checkNode('weights', id, level, structure);
  for (const [level, id] of plan.models.byNode) checkNode('modelByNode', id, level, structure);
  for (const { unique_id: id, level } of adjustments) checkNode('adjustments', id, level, structure);
}

function checkRoles(rules: RowRules): void {
  const { keys, time, value, regressors, id, revision } = fieldsOf(rules);
  const twice = [value, ...regressors].find((name) => [...keys, time, id, revision].includes(name));
  if (twice !== undefined) throw refuse(`The field ${quote(twice)} is asked for in two roles. Give it one.`);
}

function checkPins({ settings, calendar }: RowRules): void {
  const values = new Map<string, number>();
  for (const { id, level, ds, value } of settings.pins ?? []) {
    const place = JSON.stringify([id, level, periodOfSetting(calendar, 'pins', ds)]);
    if (value === undefined) continue;
    const earlier = values.get(place) ?? value;
    if (earlier !== value)
      throw refuse(`pins fix ${quote(id ?? level)} at ${earlier} and also at ${value}. Remove one.`);
    values.set(place, value);
  }
}

/** A node may have no rows yet. Only a name that no rows could ever give is refused. */
function checkNode(setting: string, id: string | undefined, level: string | undefined, structure: Structure): void {
  const { levels } = structure;
  if (level !== undefined && !levels.includes(level))
    throw refuse(`${setting} names the level ${quote(level)}, which does not exist. Use one of: ${levels.join(', ')}.`);
  if (id === undefined || id === TOTAL) return;
  // The name of a level has a part for each key, as its ids do.
  const canExist =
    structure instanceof TreeStructure
      ? id.endsWith(OWN_SUFFIX) || structure.nodeNamed(id) !== undefined
      : levels.slice(1).some((name) => name === (level ?? name) && name.split('/').length === id.split('/').length);
  if (!canExist)
    throw refuse(`${setting} names ${quote(id)}, which can be the unique_id of no node${level ? ` of ${level}` : ''}.`);
}

/** A node's forecast is one record. */
function checkRecordSize({ horizon, temporal, reconcile, regressors, explained }: Plan): void {
  const { intervals, quantiles = [], samples = 0 } = reconcile;
  const periods = horizon + (temporal.at(-1)?.factor ?? 0);
  const points = Math.ceil(temporal.reduce((sum, { factor }) => sum + periods / factor, periods));
  const fields =
    3 + 2 * intervals.length + quantiles.length + samples + (explained ? CALENDAR_PARTS + regressors.length : 0);
  if (points * fields * FIELD_BYTES <= MAX_RECORD_BYTES) return;
  throw new TreecastError(
    'LIMIT',
    `A node's forecast of ${points} points with ${fields} fields each would not fit a record, which holds about ` +
      `${MAX_RECORD_BYTES / FIELD_BYTES} fields. Shorten horizon, or ask for fewer intervals, quantiles or samples.`,
  );
}

/** Batch can see whether its data's levels happen to nest. A stream has to go by the keys. */
function checkNesting({ reconcile }: Plan, structure: Structure): void {
  const { name, method } = methodNamed(reconcile.reconcile);
  const setting =
    method.family === 'top-down' ? `reconcile ${name}` : reconcile.distribution === 'permbu' && 'distribution permbu';
  const crossing = structure.levels
    .map((_, level) => structure.levelsAbove?.(level) ?? [])
    .find(({ length }) => length > 1);
  if (!setting || !crossing) return;
  const [first, second] = crossing.map((level) => quote(structure.levels[level]));
  throw new TreecastError(
    'BAD_SETTING',
    `${setting} needs a tree, and the levels ${first} and ${second} cross. Nest them with /, or leave that setting at its default.`,
  );
}
