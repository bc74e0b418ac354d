import { join } from 'node:path';

/** Whether the real data sets are at hand. Tests that need them use `describe.skipIf(!hasData)`. */
export const hasData = Boolean(process.env.TREECAST_DATA);

export const dataFile = (name) => join(process.env.TREECAST_DATA ?? '', name);
