/**
 * The rule that places leaves in a hierarchy, before any data is seen. It comes from `levels` or from `tree`; the
 * engine and the stream work through this interface and do not know which.
 */
export interface Structure {
  /** The input columns that identify a leaf. */
  readonly keyColumns: readonly string[];
  /** The key columns of output tables. */
  readonly outputKeys: readonly string[];
  /** Level names, top first. */
  readonly levels: readonly string[];
  /** Plain data that is equal exactly when stored leaves keep their meaning. A stream refuses to run if it changes. */
  readonly identity: unknown;

  /** The leaf that rows with these `keyColumns` values belong to. Throws BAD_INPUT if there is none. */
  leafOf(values: readonly string[]): string;
  /** For each level, the `unique_id` of the node that holds `leaf`, or undefined below the leaf's own level. */
  ancestry(leaf: string): (string | undefined)[];
  /** A node's values for `outputKeys`; undefined where its level sums over the key. */
  keysOf(level: number, id: string): (string | undefined)[];
  /** The levels right above this one. Without it, that is the one before. */
  levelsAbove?(level: number): readonly number[];
  /** Leaves with the same route are kept in one shard. */
  routeOf(leaf: string): string;
  /** Whether a node of this level may hold leaves with different routes. */
  spansShards(level: number): boolean;
}
