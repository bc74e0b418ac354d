import type { Settings } from '../../config/settings.js';
import { quote } from '../../core/errors.js';
import { badInput } from '../../table/reading.js';
import { ID, textIn, type ForecastFrame } from '../../input/forecasts/frame.js';
import type { LocatedNodes } from '../../input/forecasts/node-set.js';
import { orderOfTimes } from '../../input/forecasts/times.js';

/** A table whose rows have been found in the hierarchy and in time. */
export interface Placed extends ForecastFrame {
  /** The rows that belong to a node. */
  readonly rows: Int32Array;
  readonly nodes: Int32Array;
  readonly times: Float64Array;
  /** Infinite if the table has no cutoffs. */
  readonly cutoffs: Float64Array;
  /** The model of a row, in a table that has a row a model as fable's do; else empty. */
  modelOf(row: number): string;
}

/** With `isStrict`, a row that is no node is an error; otherwise it is left out, with a note. */
export function place(frame: ForecastFrame, hierarchy: LocatedNodes, settings: Settings, isStrict: boolean): Placed {
  const nodes = hierarchy.locate(frame);
  const rows = nodes.map((_, row) => row).filter((row) => nodes[row] >= 0);
  const notes = [...frame.notes];
  if (rows.length < nodes.length) {
    const row = nodes.indexOf(-1);
    const id = textIn(frame, ID);
    const name = id ? quote(id.dictionary[id.codes[row]] ?? '') : 'the row';
    if (isStrict || rows.length === 0) {
      const remedy = frame.wide
        ? `With no column ${ID}, each column is taken for a node: add that, or correct this one`
        : 'Correct it, add its leaves, or remove it';
      const example = quote(hierarchy.ids.at(-1));
      throw badInput(frame.place(row), `${name} is not in the hierarchy, whose nodes look like ${example}. ${remedy}.`);
    }
    notes.push(
      `Left out ${nodes.length - rows.length} rows that are not in the hierarchy, from ${frame.place(row)} on.`,
    );
  }
  const timesIn = (name: string | undefined): Float64Array => {
    const column = textIn(frame, name);
    return column ? orderOfTimes(column, settings, frame.place) : new Float64Array(nodes.length).fill(Infinity);
  };
  const models = textIn(frame, frame.modelColumn);
  const modelOf = (row: number): string => models?.dictionary[models.codes[row]] ?? '';
  return { ...frame, notes, rows, nodes, times: timesIn(frame.time), cutoffs: timesIn(frame.cutoff), modelOf };
}
