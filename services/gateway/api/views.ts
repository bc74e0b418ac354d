/** A snapshot's contents as the API shows them. */
import type { Block } from '../../../shared/engine/forecast-table.js';
import { changeOf, lastYearOf, percentOf } from '../hindsight.js';
import type { Snapshot } from '../snapshot.js';
import type { Answer } from './route.js';
import type * as schemas from './schemas.js';

type NodeDetail = Answer<typeof schemas.node>;

export const stampOf = ({ run: { run, origin } }: Snapshot): { run: number; origin: string } => ({ run, origin });

export function summaryOf(snapshot: Snapshot, node: number): Answer<typeof schemas.summary> {
  const { horizon } = snapshot.run;
  const past = snapshot.actualsOf(node).subarray(-horizon);
  const [sum, sums, lastYear] = [snapshot.sumOf(node), changeOf(snapshot, node), lastYearOf(snapshot, node)];
  return {
    ...keyedNameOf(snapshot, node),
    model: snapshot.modelOf(node),
    forecast: snapshot.forecastOf(node)[0],
    sum,
    pastSum: past.length < horizon ? null : past.reduce((total, value) => total + value, 0),
    lastYearSum: lastYear.reduce((total, value) => (total === null || value === null ? null : total + value), 0),
    change: sums ? sums.after - sums.before : null,
    percent: sums ? percentOf(sums.after - sums.before, sums.before) : null,
    adjusted: sum - snapshot.unadjustedOf(node).reduce((total, value) => total + value, 0),
    pinned: snapshot.remarksOf(node).pinned,
  };
}

export function keyedNameOf(snapshot: Snapshot, node: number): Pick<NodeDetail, 'level' | 'unique_id' | 'keys'> {
  const { keys } = snapshot.run;
  const named = snapshot
    .keysOf(node)
    .flatMap((value, key) => (value === undefined ? [] : [[keys[key], value] as const]));
  return { ...nameOf(snapshot, node), keys: Object.fromEntries(named) };
}

export function detailOf(snapshot: Snapshot, node: number): NodeDetail {
  const path = [];
  for (let above = snapshot.parentsOf(node); above.length > 0; above = snapshot.parentsOf(above[0]))
    path.unshift(nameOf(snapshot, above[0]));
  const actuals = snapshot.actualsOf(node);
  const [points, temporal] = snapshot.columns.blocks.map((block, at) => pointsOf(block, node, at > 0));
  return {
    ...stampOf(snapshot),
    ...summaryOf(snapshot, node),
    fallback: snapshot.fallbackOf(node),
    ...snapshot.remarksOf(node),
    path,
    parents: Array.from(snapshot.parentsOf(node), (parent) => nameOf(snapshot, parent)),
    children: Array.from(snapshot.childrenOf(node), ([level, set]) => ({ level, nodes: set.length })),
    actuals: snapshot.pastPeriods(actuals.length).map((ds, at) => ({ ds, y: actuals[at] })),
    points,
    lastYear: lastYearOf(snapshot, node),
    temporal,
  };
}

function nameOf(snapshot: Snapshot, node: number): { level: string; unique_id: string } {
  return { level: snapshot.levelOf(node), unique_id: snapshot.columns.ids[node] };
}

function pointsOf({ periods, fields }: Block, node: number, withFrequency: boolean): NodeDetail['points'] {
  return periods.map(({ ds, frequency }, step) => {
    const values = fields.map(([name, all]) => [name, all[node * periods.length + step]] as const);
    return { ...(withFrequency && { frequency }), ds, ...Object.fromEntries(values) } as NodeDetail['points'][number];
  });
}
