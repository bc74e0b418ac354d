import { resolve } from 'node:path';
import { InvalidArgumentError } from 'commander';
import type { Settings } from '../../../shared/config/settings.js';
import { TreecastError } from '../../../shared/core/errors.js';
import { STATISTIC_NAMES } from '../../../shared/core/hierarchy/statistics.js';
import type { AggregateOptions, AggregatePlan } from '../../../shared/api/aggregate/aggregate.js';
import type { TemporalOptions } from '../../../shared/api/aggregate/aggregate-temporal.js';
import type { CommandDefinition } from '../command.js';
import { collectStats } from '../stat-flag.js';
import { count, say } from '../terminal.js';

type Flags = Pick<AggregateOptions, 'values' | 'stats' | 'wide' | 'idName' | 'timeName'> &
  Partial<Pick<TemporalOptions, 'factors' | (typeof TEMPORAL_FLAGS)[number]>> & {
    out?: string;
    summing?: string;
    tags?: string;
  };

const TEMPORAL_FLAGS = ['align', 'scope', 'partial', 'dateBy', 'series'] as const;

export const command: CommandDefinition<Flags> = {
  summary: 'add leaves up to every node of a hierarchy, or over windows of time',
  examples: [
    'treecast aggregate sales.csv --levels "State/Store * Product" --out nodes.parquet',
    'treecast aggregate sales.csv --tree stores.csv --wide',
    'treecast aggregate sales.csv --levels State/Store --values units,revenue --stats price=mean,max',
    'treecast aggregate sales.csv --levels State/Store --summing S.csv --tags tags.csv --out Y.csv',
    'treecast aggregate monthly.csv --levels State --factors year=12,quarter=3',
  ],
  groups: ['Hierarchy', 'Data', 'Feed', 'Series'],
  declare(command) {
    command
      .argument('<data>', 'a table of observations, or - for standard input')
      .option('-o, --out <file>', 'where to write; the extension gives the format (default: standard output)')
      .option('--wide', 'write a row a period and a column a node')
      .option('--values <columns>', 'several columns to add up, in place of --value')
      .option(
        '--stats <column=statistics>',
        `also reduce a column by ${STATISTIC_NAMES}; may be repeated`,
        collectStats,
      )
      .option('--id-name <name>', "what to call the output's column of nodes (default: unique_id)")
      .option('--time-name <name>', "what to call the output's column of periods (default: ds)")
      .option('--summing <file>', "also write the summing matrix, in hierarchicalforecast's form")
      .option('--tags <file>', "also write each level's nodes")
      .optionsGroup('Over time:')
      .option('--factors <name=periods,...>', 'the temporal levels, such as year=12,quarter=3', parseFactors)
      .option('--align <to>', 'where windows fall: calendar, end or start (default: calendar)')
      .option('--scope <span>', "local (each series' own span) or global (default: global with levels or tree)")
      .option('--partial', 'keep windows that the span cuts short')
      .option('--date-by <period>', "a window's ds is its first or last period (default: first)")
      .option('--series <columns>', 'without levels or tree, the columns that name a series (default: unique_id)');
  },
  async run({ data, flags, settings, options }) {
    const { checkOutput, writeTable } = await import('../../../shared/table/write-table.js');
    const { PART_ROWS } = await import('../../../shared/api/aggregate/series-table.js');
    const { tagTable } = await import('../../../shared/table/summing-matrix.js');
    checkFlags(flags);
    // `format` is for the main table; the files beside it go by their own extensions.
    const beside: Settings = { ...settings, format: undefined };
    checkOutput(flags.out, settings);
    for (const out of [flags.summing, flags.tags]) if (out !== undefined) checkOutput(out, beside);

    const plan = await planOf(data, flags, options);
    if (flags.summing !== undefined) await writeTable(plan.summing.parts(), flags.summing, beside);
    if (flags.tags !== undefined) {
      const [level, id] = flags.factors ? ['temporal_level', 'temporal_id'] : ['level', plan.idName];
      await writeTable([tagTable(plan.tags, level, id)], flags.tags, beside);
    }
    await writeTable(plan.parts(PART_ROWS), flags.out, settings);
    say(...unusedNotes(flags), ...plan.notes, summaryOf(plan, flags));
  },
};

function parseFactors(given: string): Record<string, number> | number[] {
  const parts = given.split(',').map((part) => /^\s*(?:(.*\S)\s*[=:])?\s*(\d+)\s*$/.exec(part));
  if (parts.every((part) => part && !part[1])) return parts.map((part) => Number(part![2]));
  const named = new Map(parts.flatMap((part) => (part?.[1] ? [[part[1], Number(part[2])] as const] : [])));
  if (named.size === parts.length) return Object.fromEntries(named);
  throw new InvalidArgumentError('Name each level once, with the periods in its window, as in year=12,quarter=3.');
}

function checkFlags(flags: Flags): void {
  const refuse = (problem: string): never => {
    throw new TreecastError('BAD_SETTING', problem);
  };
  const idle = TEMPORAL_FLAGS.find((name) => flags[name] !== undefined);
  if (idle && !flags.factors) refuse(`${idle} is about windows of time. Give --factors too, or leave it out.`);
  if (flags.wide && flags.factors) refuse('A wide table has one row a period, so --wide cannot go with --factors.');
  const outs = [flags.out ?? '-', flags.summing, flags.tags].flatMap((out) => (out === undefined ? [] : resolve(out)));
  if (new Set(outs).size < outs.length) refuse('--out, --summing and --tags must each name a place of its own.');
}

/** Flags that serve `forecast`, and that look as if they would change these sums. */
function unusedNotes(flags: Flags): string[] {
  const advice = {
    origin: 'Every period is added up',
    missing: 'A period with no row gets none',
    temporal: 'For windows of time, give --factors',
  };
  return Object.entries(advice).flatMap(([name, text]) =>
    name in flags ? `--${name} is for forecasts. ${text}.` : [],
  );
}

async function planOf(data: string | string[], flags: Flags, options: AggregateOptions): Promise<AggregatePlan> {
  const { values, stats, wide, factors, align, scope, partial, dateBy, series, idName, timeName } = flags;
  const shared = { ...options, values, stats, idName, timeName };
  if (!factors) {
    const { planAggregate } = await import('../../../shared/api/aggregate/aggregate.js');
    return planAggregate(data, { ...shared, wide });
  }
  const { planTemporal } = await import('../../../shared/api/aggregate/aggregate-temporal.js');
  return planTemporal(data, { ...shared, factors, align, scope, partial, dateBy, series });
}

function summaryOf({ series, summing, tags }: AggregatePlan, { factors }: Flags): string {
  const { calendar, periods, input, size } = series;
  const levels = count(tags.size, 'level');
  const made = factors
    ? `${count(size, 'series', 'series')} with ${count(summing.nodes.length, 'window')} in ${levels}`
    : `${count(size, 'node')} in ${levels}, from ${count(summing.leaves.length, 'leaf', 'leaves')}`;
  const span =
    calendar && `, by ${calendar.name} from ${calendar.label(periods[0])} to ${calendar.label(periods.at(-1)!)}`;
  return `${count(input.rowCount, 'observation')} gave ${made}${span ?? ''}.`;
}
