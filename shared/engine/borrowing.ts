/** A young node takes its season and effects from an ancestor. The ancestor may span shards, so this comes last. */
import { quote } from '../core/errors.js';
import type { Hierarchy } from '../core/hierarchy/hierarchy.js';
import type { Summing } from '../core/hierarchy/summing.js';
import { periodCount } from '../core/models/review/findings.js';
import type { Finding } from '../core/models/review/reviewing.js';
import { STANDING, standingAt } from '../core/reconcile/standing.js';
import type { BaseForecaster } from './base-forecaster.js';
import { findingsAt, rowOf } from './node-forecasts.js';
import { stageOf } from './plan.js';

/** For each of `nodes`, the age of its youngest leaf. `ageOf` is NaN for a leaf that does not count. */
export function youngestAges(
  { offsets, members }: Summing,
  nodes: readonly number[],
  ageOf: (leaf: number) => number,
): number[] {
  return nodes.map((node) => {
    let least = Infinity;
    for (let at = offsets[node]; at < offsets[node + 1]; at++) {
      const age = ageOf(members[at]);
      if (age < least) least = age;
    }
    return least;
  });
}

/** Forecasts each young node again that has a lender. The forecaster's rows are the hierarchy's nodes. */
export async function borrow(forecaster: BaseForecaster, hierarchy: Hierarchy, origin: number): Promise<void> {
  const { plan, forecasts } = forecaster;
  const ageOf = (node: number): number => standingAt(forecasts.standing, node, 'age');
  const stage = (node: number): number => stageOf(plan, ageOf(node));

  /** Of the ancestors that have seen most, the nearest. Nodes are numbered top first. */
  function lenderOf(node: number): number {
    const above = new Set([node]);
    for (const below of above)
      for (const [level, id] of hierarchy.parentsOf(below)) above.add(hierarchy.find(level, id));
    const able = [...above].filter((other) => forecasts.estimates[other] !== '' && stage(other) > stage(node));
    return able.sort((a, b) => stage(b) - stage(a) || b - a).at(0) ?? -1;
  }

  const loans = [...forecasts.young]
    .map(([row, series]) => ({ row, series, lender: lenderOf(row) }))
    .filter(({ lender }) => lender >= 0);
  const borrowers = loans.map(({ series, lender }) => ({ series, lent: forecasts.estimates[lender] }));
  await forecaster.forecast({ rows: loans.map(({ row }) => row), borrowers });

  for (const { row, lender } of loans) {
    if (forecasts.fallbacks[row] !== '') continue;
    rowOf(forecasts.standing, row)[STANDING.borrows] = 1;
    const text = `With a history of ${periodCount(ageOf(row))}, it takes its season and effects from ${quote(hierarchy.ids[lender])}.`;
    const finding: Finding = { period: origin + 1 - ageOf(row), kind: 'borrowed', text };
    forecasts.findings[row] = JSON.stringify([finding, ...findingsAt(forecasts, row)]);
  }
}
