import { quote, TreecastError } from '../errors.js';
import { parseLevelFormula } from './level-formula.js';
import { encodeKey, joinId, splitId, TOTAL } from './node-id.js';
import type { Structure } from './structure.js';

/** A formula such as `State/Region * Purpose`, or the exact levels as lists of keys. */
export type Levels = string | readonly (readonly string[])[];

/**
 * The structure that `levels` describes. The total and the level of all keys always exist; with no levels they are
 * the same, and the data is one series.
 */
export function levelStructure(levels: Levels = [], shardBy?: readonly string[]): Structure {
  const named = typeof levels === 'string' ? parseLevelFormula(levels) : levels;
  const keys = [...new Set(named.flat())];
  const sets = orderedSets(
    [[], ...named, keys].map((level) => keys.flatMap((key, at) => (level.includes(key) ? at : []))),
  );
  const routeKeys = (shardBy ?? keys.slice(0, 1)).map((key) => keyPosition(keys, key)).sort((a, b) => a - b);
  const within = (inner: number[], outer: number[]): boolean =>
    inner !== outer && inner.every((at) => outer.includes(at));
  const above = sets.map((set) => {
    const coarser = sets.filter((other) => within(other, set));
    return coarser
      .filter((other) => !coarser.some((between) => within(other, between)))
      .map((other) => sets.indexOf(other));
  });
  const idOf = (parts: string[], set: number[]): string => {
    let id = set.length === 0 ? TOTAL : parts[set[0]];
    for (let at = 1; at < set.length; at++) id += `/${parts[set[at]]}`;
    return id;
  };

  return {
    keyColumns: keys,
    outputKeys: keys,
    levels: sets.map((set) => levelName(set.map((at) => keys[at]))),
    identity: { keys, shardBy: routeKeys.map((at) => keys[at]) },
    leafOf: joinId,
    ancestry(leaf) {
      const parts = leaf.split('/');
      return sets.map((set) => (set.length === keys.length ? leaf : idOf(parts, set)));
    },
    keysOf(level, id) {
      const values = splitId(id);
      return keys.map((_, at) => (sets[level].includes(at) ? values[sets[level].indexOf(at)] : undefined));
    },
    levelsAbove: (level) => above[level],
    routeOf: (leaf) => idOf(leaf.split('/'), routeKeys),
    spansShards: (level) => !routeKeys.every((at) => sets[level].includes(at)),
  };
}

/** A column may itself be called `total`; its level must still differ from the top one. */
function levelName(keys: string[]): string {
  return keys.length === 1 && keys[0] === TOTAL ? `key_${TOTAL}` : keys.length ? keys.map(encodeKey).join('/') : TOTAL;
}

/** Without repeats, and with fewer keys first, so that a level never comes before one that contains it. */
function orderedSets(sets: number[][]): number[][] {
  const distinct = [...new Map(sets.map((set) => [set.join(), set])).values()];
  return distinct.sort((a, b) => a.length - b.length || (a.map((key, at) => key - b[at]).find(Boolean) ?? 0));
}

function keyPosition(keys: string[], key: string): number {
  if (keys.includes(key)) return keys.indexOf(key);
  throw new TreecastError(
    'BAD_SETTING',
    `shardBy names ${quote(key)}, which is not in levels. Use one of: ${keys.join(', ')}.`,
  );
}
