import type { Table as ArrowTable } from 'apache-arrow';

export type Row = Record<string, unknown>;

/** A file's path (`-` is standard input), an array of objects, or an Arrow table. */
export type TableSource = string | readonly Row[] | ArrowTable;
