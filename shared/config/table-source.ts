import type { Table as ArrowTable } from 'apache-arrow';

export type Row = Record<string, unknown>;

/** The path of a file or folder (`-` is standard input), several paths, an array of objects, or an Arrow table. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- rows typed by an interface fit `any`, and not `unknown`
export type TableSource = string | readonly string[] | readonly Record<string, any>[] | ArrowTable;
