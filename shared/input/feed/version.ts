/** Where a row stands among those with its id. NaN is not known. */
export interface Version {
  /** The row's revision, or the time at which its change was committed. */
  readonly revision: number;
  /** The change's place in the database's log. */
  readonly position: number;
  /** A snapshot's version is that of the reading, which may be past changes that are yet to come. It is not kept. */
  readonly isSnapshot: boolean;
}

export const NO_VERSION: Version = { revision: NaN, position: NaN, isSnapshot: false };

/** As under `replace`, an empty revision, which is NaN, ranks below every other. */
export const versionOfRevision = (revision: number): Version => ({
  ...NO_VERSION,
  revision: Number.isNaN(revision) ? -Infinity : revision,
});

/**
 * Whether a version is older than the one held by one measure, and newer by neither. A clock can step back and a log can
 * start again, and neither alone must make new changes look like repeats.
 */
export const isStale = ({ revision, position }: Version, heldRevision: number, heldPosition: number): boolean =>
  (revision < heldRevision || position < heldPosition) && !(revision > heldRevision || position > heldPosition);

/** Whether a version takes the place of the one held, once its row has. */
export const isKept = ({ revision, position, isSnapshot }: Version): boolean =>
  !isSnapshot && !(Number.isNaN(revision) && Number.isNaN(position));
