import { TreecastError } from './errors.js';

/** Of every record and stored state. Adding a field leaves it as it is; any other change needs a new one. */
export const VERSION = 1;

export function checkVersion(version: unknown, place: string): void {
  if (version === VERSION) return;
  throw new TreecastError(
    'DAMAGED',
    typeof version === 'number'
      ? `${place} has format version ${version}, and this release reads ${VERSION}. Upgrade Treecast.`
      : `${place} is damaged, or was not written by Treecast. Only Treecast may write there.`,
  );
}
