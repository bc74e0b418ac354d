/** Takes out the rows that repeat others as a total, in a key or in any other column of labels. */
import { quote } from '../../core/errors.js';
import { BLANK } from '../../core/hierarchy/node-id.js';
import { listNames } from '../../table/column-plan.js';
import { keepRows, TextCells, textColumn } from '../../table/columns.js';
import { badInput, type PlacedTable } from '../../table/reading.js';
import type { TextColumn } from '../../table/table.js';
import { groupColumn, type Grouping, groupRows } from '../leaves.js';
import { isMean, isTotal, namingOf } from './names.js';
import type { KeyRules } from '../long-table.js';
import { scatteredSums } from './scattered-sums.js';
import { SeriesRows, type TimedValues, type Verdict } from './series-rows.js';
import { subtotals } from './subtotals.js';
import { sumsOfRest } from './sum-of-rest.js';

export interface TotalsRequest extends KeyRules {
  readonly keys: readonly string[];
  /** The other columns of text that may tell rows apart. */
  readonly labels: readonly string[];
  /** A column that tells the rows of a wide table apart, even those with the same labels. */
  readonly line?: string;
  valuesOf(table: PlacedTable['table']): TimedValues;
}

/** Throws BAD_INPUT for a doubtful total. `byKeys` groups the rows by their keys. */
export function withoutMemberTotals(
  input: PlacedTable,
  byKeys: Grouping,
  request: TotalsRequest,
  notes: string[],
): PlacedTable {
  const { keys, labels, line } = request;
  // Labels that name totals may be nested in each other. Any other is looked at alone, summed over the rest.
  const nested = labels.filter((name) => textColumn(input.table, name).dictionary.some(namingOf));
  const passes = [...(nested.length > 1 ? [nested] : []), ...labels.map((name) => [name]), []];
  let [placed, keyGroups] = [input, byKeys];
  const membersOf = (pass: readonly string[]): Members => {
    const { table } = placed;
    const finer = [...pass, ...(line ? [line] : [])].map((name) => textColumn(table, name));
    const series = finer.length > 0 ? groupRows([groupColumn(keyGroups), ...finer], table.rowCount) : keyGroups;
    return new Members(placed, series, pass, request);
  };
  for (const pass of passes) {
    let members = membersOf(pass);
    // From the innermost column outwards. One is looked at again once it has lost its subtotals, for their total.
    for (let done = 0; done < (pass.length || members.columns.length);) {
      const isRepeated = members.judge(members.columns.length - 1 - done, notes);
      if (!isRepeated) {
        done++;
        continue;
      }
      placed = keepRows(placed, (row) => !isRepeated(row));
      const keyColumns = keys.map((key) => textColumn(placed.table, key));
      keyGroups = groupRows(keyColumns, placed.table.rowCount);
      members = membersOf(pass);
    }
  }
  return placed;
}

/** The series of a table under its keys and some labels. */
class Members {
  /** Outermost first, each with a row a series. */
  readonly columns: readonly TextColumn[];
  readonly #rows: SeriesRows;
  readonly #input: PlacedTable;
  readonly #keys: readonly string[];
  /** By depth. At the top, a series that the caller will check as a total is in group -1, and the others in 0. */
  readonly #parents: Grouping[];

  constructor(input: PlacedTable, series: Grouping, labels: readonly string[], request: TotalsRequest) {
    const rows = new SeriesRows(series, request.valuesOf(input.table));
    const columnOf = (name: string): TextColumn => rows.bySeries(textColumn(input.table, name));
    const keys = request.keys.map(columnOf);
    const top = rows.firstRows.map((_, at) =>
      labels.length === 0 && request.isStated(keys.map((key) => key.dictionary[key.codes[at]] ?? '')) ? -1 : 0,
    );
    this.columns = [
      ...(request.pathOf ? pathColumns(keys[0], request.pathOf.bind(request)) : keys),
      ...labels.map(columnOf),
    ];
    this.#parents = [{ groups: top, count: 1 }];
    [this.#rows, this.#input, this.#keys] = [rows, input, request.keys];
  }

  /** Looks for totals in one of `columns`. Gives the test for their rows, if there are any. */
  judge(depth: number, notes: string[]): ((row: number) => boolean) | undefined {
    const [column, parents] = [this.columns[depth], this.#parentsAt(depth)];
    const isPlain = ({ kind }: Verdict): boolean => kind === 'plain';
    let verdicts = sumsOfRest(this.#rows, column, parents);
    if (depth === this.columns.length - 1 && !verdicts.some(isPlain)) {
      const outlined = subtotals(this.#rows, parents);
      verdicts = outlined.some(isPlain) ? outlined : [...verdicts, ...outlined];
      if (verdicts.every(({ kind }) => kind === 'possible')) verdicts.unshift(...scatteredSums(this.#rows, parents));
    }
    // The parts of a total must stay, even one that equals it and is named like a total too.
    const parts = new Set<number>();
    const plain = verdicts.filter((verdict) => {
      if (!isPlain(verdict) || parts.has(verdict.totals[0].total[0])) return false;
      for (const series of verdict.totals.flatMap((total) => total.parts.flat())) parts.add(series);
      return true;
    });
    if (plain.length === 0) {
      for (const verdict of verdicts) this.#report(verdict, column.name, notes);
      return undefined;
    }

    const totals = plain.flatMap((verdict) => verdict.totals);
    const names = [...new Set(totals.map(({ total }) => this.#nameOf(total[0], column.name)))];
    const gap = plain.reduce((most, { comparison }) => Math.max(most, comparison.largestGap), 0);
    const rounded = gap > 0 ? ` They differ by up to ${Number(gap.toPrecision(3))}, as if by rounding.` : '';
    const what = names.every(isMean) ? 'is the mean' : names.length > 1 ? 'are sums' : 'is the sum';
    notes.push(
      `Checked that ${listNames(names)} in ${quote(column.name)} ${what} of other ` +
        `rows, and counted only those.${rounded} To count every row, set innerValues to own.`,
    );
    return this.#rows.repeatedRows(totals);
  }

  #report({ kind, totals, comparison }: Verdict, column: string, notes: string[]): void {
    const [[series], { matched, checked, firstMiss, copies }] = [totals[0].total, comparison];
    const name = this.#nameOf(series, column);
    const place = this.#input.place(firstMiss?.row ?? this.#rows.firstRows[series]);
    const evidence =
      copies > 1
        ? `is 1/${copies} of the others' sum in all ${checked} periods, and may be a total with subtotals among them`
        : firstMiss
          ? `looks like a total, but is ${rounded(firstMiss.stated)} where the others add up to ${rounded(firstMiss.sum)}`
          : `equals the sum of ${totals[0].parts.length} others in ${matched} of ${checked} periods, and may be their total`;
    const subject = `${quote(name)} in ${quote(column)} ${evidence}`;
    if (kind === 'doubtful') {
      throw badInput(
        place,
        `${subject}. If so, remove ${copies > 1 ? 'them all' : 'it'}; if not, set innerValues to own.`,
      );
    }
    // A key called `Total` has a note of its own.
    if (!isTotal(name) || !this.#keys.includes(column)) {
      notes.push(`${place}: ${subject}. It was counted as one more; if it is a total, remove it.`);
    }
  }

  #nameOf(series: number, column: string): string {
    const { dictionary, codes } = textColumn(this.#input.table, column);
    return dictionary[codes[this.#rows.firstRows[series]]] ?? BLANK;
  }

  #parentsAt(depth: number): Grouping {
    for (let at = this.#parents.length; at <= depth; at++) {
      const above = this.#parents[at - 1];
      const { groups, count } = groupRows([groupColumn(above), this.columns[at - 1]], this.#rows.count);
      this.#parents.push({ groups: groups.map((group, series) => (above.groups[series] < 0 ? -1 : group)), count });
    }
    return this.#parents[depth];
  }
}

const rounded = (value: number): number => Number(value.toPrecision(12));

/** A column for each depth of a tree. All bear the name of the column of nodes. */
function pathColumns(
  { name, dictionary, codes }: TextColumn,
  pathOf: (node: string) => readonly string[],
): TextColumn[] {
  const paths = dictionary.map(pathOf);
  const depth = paths.reduce((most, path) => Math.max(most, path.length), 0);
  return Array.from({ length: depth }, (_, at) => {
    const cells = new TextCells(name);
    for (const code of codes) cells.add(paths[code]?.[at] ?? '');
    return cells.finish();
  });
}
