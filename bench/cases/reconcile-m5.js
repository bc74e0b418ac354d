// Exact mint_shrink with intervals on the twelve crossed levels of the M5 competition.
import { Hierarchy } from '../../dist/shared/core/hierarchy/hierarchy.js';
import { levelStructure } from '../../dist/shared/core/hierarchy/levels.js';
import { reportScale } from '../reconcile-data.js';

const STORES = { CA: 4, TX: 3, WI: 3 };
const ITEMS = { FOODS: [216, 398, 823], HOBBIES: [416, 149], HOUSEHOLD: [532, 515] };

const numbered = (prefix, count) => Array.from({ length: count }, (_, at) => `${prefix}/${at}`);
const stores = Object.entries(STORES).flatMap(([state, count]) => numbered(state, count));
const items = Object.entries(ITEMS).flatMap(([category, counts]) =>
  counts.flatMap((count, department) => numbered(`${category}/${department}`, count)),
);
const leaves = stores.flatMap((store) => items.map((item) => `${store}/${item}`));

await reportScale(
  'The M5 shape',
  new Hierarchy(levelStructure('State/Store * Category/Department/Item'), leaves),
  28,
  1024,
);
