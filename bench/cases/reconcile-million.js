// Exact mint_shrink with intervals on a tree of a million nodes.
import { regularTree, reportScale } from '../reconcile-data.js';

await reportScale('A tree', regularTree([10, 10, 100, 99]), 12, 4096);
