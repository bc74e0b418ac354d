import { TreecastError } from '../../core/errors.js';
import type { StreamView } from './stream-view.js';

/** For repairs that move amounts, which would then be parted from the ids that later rows replace them by. */
export function refuseUnderUpsert({ settings }: StreamView, command: string): void {
  if (settings.duplicates !== 'upsert') return;
  throw new TreecastError(
    'BAD_SETTING',
    `${command} is not for a stream of upserts or change events. Change or delete the rows at their source, or use treecast erase.`,
  );
}
