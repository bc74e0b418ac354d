// The same batch forecast in a pool of one thread and of two, both warm.
import { parseSettings } from '../../dist/shared/config/settings.js';
import { forecastBatch, loadBatch } from '../../dist/shared/engine/batch.js';
import { openPool } from '../../dist/shared/engine/executor.js';
import { toArrow } from '../../dist/shared/table/arrow/arrow.js';
import { report, timed } from '../harness.js';
import { nodeCount, salesTable, SETTINGS } from '../shops.js';

const [LEAVES, DAYS] = [10_000, 200];
const batch = await loadBatch(toArrow(salesTable(LEAVES, 0, DAYS)), parseSettings(SETTINGS));
const rows = [];
for (const threads of [1, 2]) {
  const executor = await openPool(threads);
  await forecastBatch(batch, { executor });
  rows.push({ name: `${threads} thread(s)`, seconds: (await timed(() => forecastBatch(batch, { executor }))).seconds });
  await executor.close();
}
report(
  `Threads: aggregate, fit and reconcile ${nodeCount(LEAVES)} nodes of ${DAYS} days`,
  rows,
  `${(rows[0].seconds / rows[1].seconds).toFixed(2)}× (least 1.7×, aim 1.9×)`,
);
