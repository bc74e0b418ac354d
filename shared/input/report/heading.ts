/** The rows of a report that are no data: a header over several rows, units below it, and remarks at the end. */
import { quote } from '../../core/errors.js';
import { encodeKey } from '../../core/hierarchy/node-id.js';
import { foldName, listNames } from '../../table/column-plan.js';
import type { Cell, GridRow, Heading, ReportRules } from '../../table/grid-row.js';
import { readSpelling } from '../../table/numbers.js';
import { badInput } from '../../table/reading.js';
import { isDate } from '../column-kinds.js';
import { isPartOfYear, isYear, runsOverNewYear } from '../split-time.js';
import { isTotal, memberTotalledBy } from '../totals/names.js';
import { isMark, isValue } from './marks.js';

type Texts = readonly string[];

/** What the later rows show about the columns. */
interface Body {
  readonly valueColumns: readonly number[];
  /** -1 if no column holds dates. */
  readonly dateColumn: number;
}

const MOST_ROWS_ABOVE = 2;
const MOST_ROWS_BELOW = 15;
const SAMPLED_ROWS = 12;
/** A label alone in its row may be a series with no values. A remark has punctuation, or several words. */
const REMARK = /[:©*†]|^[(#[]|\.$|\s\S+\s|^(notes?|sources?|footnotes?)$/i;

/** `expected` are the names of all wanted columns, and `keys` those of the keys among them. */
export function reportRules(expected: Texts, keys: Texts): ReportRules {
  const folded = new Set(expected.map(foldName));
  return { headingOf: (rows, at, source) => headingOf(rows, at, { expected: folded, keys, source }), isRemark };
}

function isRemark(cells: readonly Cell[], isSetApart: boolean): boolean {
  const filled = cells.map(String).filter((text) => text !== '');
  if (isSetApart) return !isDate(filled[0]) && (filled.length === 1 || REMARK.test(filled[0]));
  return filled.length === 1 && REMARK.test(filled[0]) && !isDate(filled[0]);
}

function headingOf(
  grid: readonly GridRow[],
  at: number,
  { expected, keys, source }: { expected: ReadonlySet<string>; keys: Texts; source: string },
): Heading {
  const width = grid[at].cells.length;
  const textsOf = ({ cells }: GridRow): Texts =>
    Array.from({ length: width }, (_, column) => String(cells[column] ?? '').trim());
  const later = grid.slice(at + 1).filter(({ cells }) => !isRemark(cells, false));
  const body = bodyOf(
    later
      .slice(later.length >> 1)
      .slice(0, SAMPLED_ROWS)
      .map(textsOf),
    width,
  );
  const own = textsOf(grid[at]);
  const overValues = new Set(body.valueColumns.map((column) => own[column]));
  const isUnits = body.dateColumn >= 0 && body.valueColumns.length > 1 && overValues.size === 1 && !overValues.has('');
  if (isUnits && at > 0 && body.valueColumns.some((column) => grid[at - 1].cells[column]))
    return headingOf(grid, at - 1, { expected, keys, source });
  const below = rowsBelow(
    own,
    grid
      .slice(at + 1, -1)
      .slice(0, MOST_ROWS_BELOW)
      .map(textsOf),
    body,
  );
  const above = grid.slice(Math.max(0, at - MOST_ROWS_ABOVE), at).map(textsOf);

  const isExpected = (name: string): boolean => expected.has(foldName(name));
  const lacksKeys = keys.filter((key) => !own.some((name) => foldName(name) === foldName(key))).length > 1;
  const joined =
    body.dateColumn < 0
      ? (measureNames([...above, own, ...below], body, isExpected, source) ??
        periodNames([...above, own, ...below], own, body) ??
        monthNames(own, later.map(textsOf), [
          source.split(/[/\\]|, sheet /).at(-1)!,
          ...grid.slice(0, at).flatMap(textsOf),
        ]))
      : body.valueColumns.some((column) => isExpected(own[column]))
        ? undefined
        : seriesNames(above.at(-1), own, below.at(0), body, lacksKeys);
  const names = own.map(
    (name, column) =>
      joined?.get(column) ?? (name || ([...below, ...above].map((row) => row[column]).find(isExpected) ?? '')),
  );
  const note = names.some((name, column) => name !== own[column])
    ? `Its names were completed from the rows beside it, as in ${quote(names.findLast((name, column) => name !== own[column]))}.`
    : below.length > 0
      ? `The ${below.length === 1 ? 'row' : `${below.length} rows`} below it, with ${quote(below[0].find(Boolean))}, held no data.`
      : undefined;
  return { names, bodyAt: at + 1 + below.length, note };
}

function bodyOf(rows: readonly Texts[], width: number): Body {
  const holds = (column: number, test: (text: string) => boolean): boolean => {
    const filled = rows.map((row) => row[column]).filter(Boolean);
    return 2 * filled.filter(test).length > filled.length;
  };
  const columns = [...Array(width).keys()];
  const isEmpty = (column: number): boolean => rows.every((row) => row[column] === '');
  return {
    valueColumns: columns.filter((column) => holds(column, isValue) || (column > 0 && isEmpty(column))),
    dateColumn: columns.find((column) => holds(column, isDate)) ?? -1,
  };
}

/** The first of `rows` that belong to the header. Among them may be such rows as `Count, 120`, if words follow. */
function rowsBelow(header: Texts, rows: readonly Texts[], { valueColumns, dateColumn }: Body): Texts[] {
  const isOverValues = new Set(valueColumns);
  let count = 0;
  for (const [at, row] of rows.entries()) {
    if (row.some((text, column) => !isOverValues.has(column) && isDate(text))) break;
    const over = valueColumns.map((column) => row[column]).filter((text) => text !== '' && !isMark(text));
    const hasNumber = row.some((text) => readSpelling(text));
    const areYears = over.length > 1 && over.every((text, step) => isYear(text) && +text === +over[0] + step);
    const fillsGaps = row.some((text, column) => text !== '' && column > 0 && header[column] === '');
    const isRule = row.every((text, column) => text === '' || (isOverValues.has(column) && isMark(text)));
    if (isRule) count = at + 1;
    else if (
      areYears ? fillsGaps : !hasNumber && (dateColumn >= 0 || 2 * over.length >= Math.max(valueColumns.length, 1))
    )
      count = at + 1;
    else if (dateColumn < 0) break;
  }
  return rows.slice(0, count);
}

const isPeriod = (text: string): boolean => isYear(text) || isDate(text);

/** A name that is given once stands over the columns after it too, as a merged cell does. */
function spanning(row: Texts, columns: readonly number[]): Texts {
  let last = '';
  return columns.map((column) => (last = row[column] || last));
}

/** For a column a period: years over months or quarters, or dates in a row other than the header's own. */
function periodNames(block: readonly Texts[], own: Texts, { valueColumns }: Body): Map<number, string> | undefined {
  const yearsAt = block.findIndex((row) => valueColumns.some((column) => isYear(row[column])));
  const parts = block.slice(yearsAt + 1).findLast((row) => yearsAt >= 0 && row.filter(isPartOfYear).length > 1);
  if (parts) {
    const years = spanning(block[yearsAt], valueColumns);
    const names = valueColumns.map((column, at): [number, string] => {
      const part = parts[column].replace(/^q\D*/i, 'Q');
      return [
        column,
        isYear(years[at]) && isPartOfYear(part)
          ? `${part} ${years[at]}`
          : part || block[yearsAt][column] || own[column],
      ];
    });
    const ofYear = (year: string): Texts =>
      valueColumns.flatMap((column, at) => (years[at] === year ? parts[column] : []));
    return [...new Set(years)].some((year) => runsOverNewYear(ofYear(year))) ? undefined : new Map(names);
  }
  const dated = block.slice(block.indexOf(own)).find((row) => row.filter(isPeriod).length > 1);
  return dated && dated !== own
    ? new Map(valueColumns.map((column) => [column, dated[column] || own[column]]))
    : undefined;
}

/** For periods that each stand over several measures, such as units and revenue. Those not asked for lose their period. */
function measureNames(
  block: readonly Texts[],
  { valueColumns }: Body,
  isExpected: (name: string) => boolean,
  source: string,
): Map<number, string> | undefined {
  const at = block.findLastIndex((row) => valueColumns.filter((column) => isPeriod(row[column])).length > 1);
  const measures = at < 0 ? undefined : block.at(at + 1);
  if (!measures || measures.some(isPartOfYear)) return undefined;
  const periods = spanning(block[at], valueColumns);
  const dated = valueColumns.filter((column, place) => isPeriod(periods[place]) && measures[column] !== '');
  const kinds = [...new Set(dated.map((column) => measures[column]))];
  if (kinds.length === 0 || 2 * kinds.length > dated.length) return undefined;
  const isAlone = new Set(periods.filter(isPeriod)).size >= dated.length;
  const wanted = isAlone ? kinds : kinds.filter(isExpected);
  if (!isAlone && wanted.length !== 1) {
    throw badInput(source, `each period has the columns ${listNames(kinds)}. Set value to one of them.`);
  }
  return new Map(
    valueColumns.flatMap((column, place): [number, string][] => {
      if (column < dated[0] || periods[place] === '') return [];
      const isWanted = dated.includes(column) && wanted.includes(measures[column]);
      return [[column, isWanted ? periods[place] : `${measures[column]} (${periods[place]})`]];
    }),
  );
}

/** For months with no year, if the name of the sheet or file and the lines of the title give just one between them. */
function monthNames(own: Texts, rows: readonly Texts[], titles: Texts): Map<number, string> | undefined {
  // A title with other digits may give the day that the report was printed.
  const years = new Set(titles.flatMap((title) => /^\D*(?<!\p{L})((?:19|20)\d\d)\D*$/u.exec(title)?.[1] ?? []));
  const hasYearColumn = own.some(
    (name, column) => !isPartOfYear(name) && /^(year|yr|)$/i.test(name) && rows.some((row) => isYear(row[column])),
  );
  const months = own.filter(isPartOfYear);
  if (years.size !== 1 || hasYearColumn || months.length < 2 || runsOverNewYear(months)) return undefined;
  const [year] = years;
  return new Map(
    own.flatMap((name, column) => (isPartOfYear(name) ? [[column, `${name.replace(/^q\D*/i, 'Q')} ${year}`]] : [])),
  );
}

/** For a column a series: two rows of keys, such as `North` over `Tea`, if one does not tell the series apart. */
function seriesNames(
  above: Texts | undefined,
  own: Texts,
  below: Texts | undefined,
  body: Body,
  lacksKeys: boolean,
): Map<number, string> | undefined {
  const columns = body.valueColumns.filter((column) => column > body.dateColumn && (own[column] || below?.[column]));
  const areDistinct = (row: Texts): boolean =>
    new Set(['', ...columns.map((column) => row[column])]).size > columns.length;
  if (areDistinct(own) && !lacksKeys) return undefined;
  // A row of units has one word throughout.
  const namesSeries = below && !areDistinct(own) && new Set(columns.map((column) => below[column])).size > 1;
  const [upper, lower] = namesSeries ? [own, below] : [above, own];
  if (!upper?.[columns[0]]) return undefined;
  const groups = spanning(upper, columns);
  const isOneGroup = new Set(groups).size === 1 && !lacksKeys;
  return new Map(
    columns.map((column, at) => {
      const [group, name] = [groups[at], lower[column]];
      if (isOneGroup) return [column, name];
      if (name !== '' && !isTotal(name)) return [column, `${encodeKey(group)}/${encodeKey(name)}`];
      // A parent's column.
      const totalled = memberTotalledBy(group);
      return [column, encodeKey(totalled !== undefined && groups.includes(totalled) ? totalled : group)];
    }),
  );
}
