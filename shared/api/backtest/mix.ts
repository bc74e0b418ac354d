import { isMapping, keyOf, type SearchGrid } from '../../core/scoring/grid.js';
import type { Scope } from '../../core/scoring/scorecard.js';
import type { Table } from '../../table/table.js';
import type { Candidate } from './candidates.js';
import { numbersColumn, textsColumn } from './score-tables.js';
import { liveNodes, type Study } from './study.js';
import { ranked, type Trial } from './trial.js';

/** Spread over a candidate's settings, this takes out those that may differ from node to node. */
const PER_NODE = { model: undefined, modelByLevel: undefined, modelByNode: undefined, transform: undefined };

const entry = (mapping: unknown, key: string): unknown =>
  isMapping(mapping) && Object.hasOwn(mapping, key) ? mapping[key] : undefined;

/**
 * `best`, with each level or node given the model that scored best there. A run has one reconciler, one history and so
 * on, so the choice is among the candidates that share those with `best`, which wins ties. `choices` has a row for each.
 */
export function mixOf(study: Study, trials: readonly Trial[], best: Trial): { mix: Candidate; choices: Table } {
  const { hierarchy, selectBy, settings } = study;
  const { levels } = hierarchy.structure;
  const sharedKey = ({ options }: Trial): string => keyOf({ ...options, ...PER_NODE });
  const rivals = [best, ...trials.filter((trial) => trial !== best && sharedKey(trial) === sharedKey(best))];
  const isByNode = settings.selectPer === 'node';
  const places: { level: string; id?: string; scope: Scope }[] = isByNode
    ? liveNodes(study, best.plan!).map((node) => ({
        level: hierarchy.levelOf(node),
        id: hierarchy.ids[node],
        scope: { node },
      }))
    : levels.map((level, at) => ({ level, scope: { level: at } }));
  const picks = places.map((place) => ({
    ...place,
    trial: ranked(rivals, selectBy, place.scope).at(0)?.trial ?? best,
  }));

  const modelAt = ({ options }: Trial, level: string, id?: string): unknown => {
    const own = id === undefined ? undefined : entry(entry(options.modelByNode, level), id);
    const model = own ?? entry(options.modelByLevel, level) ?? options.model;
    const { transform = 'none' } = options;
    if (keyOf(transform) === keyOf(best.options.transform ?? 'none')) return model;
    return isMapping(model) ? { ...model, transform: model.transform ?? transform } : { name: model, transform };
  };
  const changes = picks
    .filter(({ trial }) => trial !== best)
    .map(({ trial, level, id }) => ({ level, id, model: modelAt(trial, level, id) }));
  const over = (kept: unknown, added: (readonly [string, unknown])[]): SearchGrid => ({
    ...(kept as SearchGrid | undefined),
    ...Object.fromEntries(added),
  });
  const nodesOf = (level: string): SearchGrid =>
    over(
      entry(best.options.modelByNode, level),
      changes.filter((change) => change.level === level).map(({ id, model }) => [id!, model]),
    );
  const changed = [...new Set(changes.map(({ level }) => level))];
  const added = isByNode
    ? {
        modelByNode: over(
          best.options.modelByNode,
          changed.map((level) => [level, nodesOf(level)]),
        ),
      }
    : {
        modelByLevel: over(
          best.options.modelByLevel,
          changes.map(({ level, model }) => [level, model]),
        ),
      };

  const scores = picks.map(({ trial, scope }) => trial.test.score(selectBy, scope).value);
  const columns = [
    textsColumn(
      'level',
      picks.map(({ level }) => level),
    ),
    ...(isByNode
      ? [
          textsColumn(
            'unique_id',
            picks.map(({ id }) => id!),
          ),
        ]
      : []),
    textsColumn(
      'candidate',
      picks.map(({ trial }) => trial.label),
    ),
    numbersColumn(selectBy.name, scores, settings.decimals),
  ];
  const label = `${best.label}, with another model for ${changes.length} of ${picks.length} ${settings.selectPer}s`;
  const mix = { label, params: { ...best.params, ...added }, options: { ...best.options, ...added } };
  return { mix: changes.length > 0 ? mix : best, choices: { rowCount: picks.length, columns } };
}
