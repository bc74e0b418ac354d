/** A backtest's scores by level, in words and in figures. */
import { TOTAL } from '../../../core/hierarchy/node-id.js';
import { counted, percent } from '../../plot/draw/figures.js';
import { markup, type Content } from '../../plot/draw/markup.js';
import type { Accuracy, LevelScores } from '../content.js';
import { glossary, wordsFor } from './metric-words.js';
import { brief, joined, paragraph, tableOf } from './parts.js';

/** Shown in this order, after the metric that ranks. */
const PREFERRED = [/^pooled_/, /^wape$/, /^relative_mae$/, /^coverage_/, /^mase$/, /^mape$/, /^bias$/];
const MOST_METRICS = 6;
const MOST_CANDIDATES = 12;
const MOST_LEVELS = 7;
/** Points of coverage by which intervals may miss before the reader is warned. */
const COVERAGE_SLACK = 5;

const isOverall = ({ level }: LevelScores, all: readonly LevelScores[]): boolean =>
  /^_*overall$/.test(level) && level === all.at(-1)!.level;

const placeOf = (level: string): string => (level === TOTAL ? 'for the total' : `by ${level}`);

/** A mean of each series' ratio can be any size, so it stands in for the pooled one only where there is one series. */
export const typicalMiss = ({ level, scores }: LevelScores): number =>
  scores.get('pooled_wape') ?? (level === TOTAL ? scores.get('wape') : undefined) ?? NaN;

export const biasWords = (bias: number): string =>
  Math.abs(bias) < 0.05 ? 'neither high nor low' : `${percent(Math.abs(bias))} too ${bias > 0 ? 'high' : 'low'}`;

export function accuracySection(accuracy: Accuracy | string): Content {
  if (typeof accuracy === 'string') return paragraph([accuracy]);
  const { metrics, candidates } = accuracy;
  const [[name, given]] = candidates;
  const levels = given.length === 2 && isOverall(given[1], given) ? given.slice(0, 1) : given;
  const preferred = PREFERRED.flatMap((pattern) => metrics.filter((metric) => pattern.test(metric)));
  const shown = [...new Set([metrics[0], ...preferred, ...metrics])].slice(0, MOST_METRICS);
  const isPooled = shown.includes('pooled_wape');
  const levelName = (row: LevelScores): string => (isOverall(row, levels) ? 'All series' : brief(row.level));
  return [
    paragraph([
      methodOf(accuracy),
      (candidates.size > 1 || !accuracy.missOf) && name !== '' && `These are the scores of ${brief(name)}.`,
    ]),
    markup`<ul>${verdicts(accuracy, levels).map((verdict) => verdict && markup`<li>${verdict}</li>`)}</ul>\n`,
    tableOf(levels, [
      { heading: 'Level', cell: levelName },
      ...shown.map((metric) => {
        const { heading, show } = wordsFor(metric);
        return { heading, cell: ({ scores }: LevelScores) => show(scores.get(metric)!) };
      }),
    ]),
    glossary(shown),
    paragraph(
      [
        levels.length > 1 &&
          `${isPooled ? 'Apart from the typical miss and the bias, a' : 'A'} level's score is the mean over its series, so a small one counts as much as a large one.`,
        levels.length > 1 &&
          !isPooled &&
          'For the miss of a level as a whole, add pooled_wape and pooled_bias to the metrics of the backtest.',
      ],
      'quiet',
    ),
    candidates.size > 1 && comparison(accuracy, levels, levelName),
  ];
}

function methodOf({ summary }: Accuracy): string {
  const idea =
    'A backtest forecasts from dates in the past, with only the data known then, and compares with what happened.';
  if (!summary) return idea;
  const { origins, foldHorizon } = summary;
  const dates =
    origins.length <= 4 ? joined(origins) : `${origins.length} dates between ${origins[0]} and ${origins.at(-1)}`;
  return `${idea} This one looked ${counted(foldHorizon, 'period')} ahead from ${dates}.`;
}

function verdicts({ metrics, benchmark }: Accuracy, all: readonly LevelScores[]): (string | false)[] {
  const levels = all.filter((row) => all.length === 1 || !isOverall(row, all));
  const having = (metric: string): { level: string; score: number }[] =>
    levels
      .map(({ level, scores }) => ({ level: brief(level), score: scores.get(metric) ?? NaN }))
      .filter(({ score }) => !Number.isNaN(score));

  const misses = levels
    .map((row) => ({ level: brief(row.level), score: typicalMiss(row) }))
    .filter(({ score }) => !Number.isNaN(score));
  const bias = having('pooled_bias').at(0);
  const ends = [...new Set([misses[0], misses.at(-1)!])];
  const missed = (): string =>
    `Forecasts typically missed by ${joined(ends.map(({ level, score }) => `${percent(score)}${levels.length > 1 ? ` ${placeOf(level)}` : ''}`))}.`;

  const ratios = having('relative_mae');
  const behind = ratios.filter(({ score }) => score >= 1).map(({ level }) => level);
  const rival =
    benchmark === 'seasonal_naive'
      ? 'the benchmark, which simply repeats the past'
      : benchmark
        ? `the benchmark, ${benchmark}`
        : 'the benchmark';
  const compared =
    behind.length === 0
      ? `${levels.length > 1 ? 'At every level they' : 'They'} beat ${rival}.`
      : behind.length === ratios.length
        ? `They did not beat ${rival}. Try other models with treecast tune.`
        : `At ${ratios.length - behind.length} of ${ratios.length} levels they beat ${rival}. They did not ${joined(behind.slice(0, MOST_LEVELS).map(placeOf))}.`;

  const interval = metrics.find((metric) => /^coverage_[\d.]+$/.test(metric)) ?? '';
  return [
    misses.length > 0 && missed(),
    bias !== undefined && `In all they were ${biasWords(bias.score)}.`,
    ratios.length > 0 && compared,
    ...coverageVerdicts(Number(interval.slice('coverage_'.length)), having(interval)),
  ];
}

/** Level by level, since the many leaves would hide intervals that fail at the top. */
function coverageVerdicts(nominal: number, found: readonly { level: string; score: number }[]): string[] {
  if (found.length === 0) return [];
  const listed = (some: typeof found): string =>
    joined(
      some
        .slice(0, MOST_LEVELS)
        .map(({ level, score }) => `${percent(score)}${found.length > 1 ? ` ${placeOf(level)}` : ''}`),
    );
  const narrow = found.filter(({ score }) => score < nominal - COVERAGE_SLACK);
  const wide = found.filter(({ score }) => score > nominal + COVERAGE_SLACK);
  const subject = `The ${nominal}% intervals held`;
  if (narrow.length + wide.length === 0) return [`${subject} about as many actuals as they should.`];
  return [
    ...(narrow.length > 0
      ? [`${subject} too few actuals: ${listed(narrow)}. Allow for more uncertainty than they show.`]
      : []),
    ...(wide.length > 0 ? [`${subject} more actuals than they promise: ${listed(wide)}.`] : []),
  ];
}

function comparison(
  { metrics: [metric], candidates }: Accuracy,
  levels: readonly LevelScores[],
  levelName: (row: LevelScores) => string,
): Content {
  const { heading, show } = wordsFor(metric);
  const columns = levels.filter((_, at) => at < MOST_LEVELS || at === levels.length - 1);
  const cut = candidates.size > MOST_CANDIDATES && `The first ${MOST_CANDIDATES} of ${candidates.size}.`;
  return [
    markup`<h3>Candidates by level</h3>\n`,
    paragraph([`${heading}.`, cut], 'quiet caption'),
    tableOf([...candidates].slice(0, MOST_CANDIDATES), [
      { heading: 'Candidate', cell: ([name]) => brief(name) },
      ...columns.map((column) => ({
        heading: levelName(column),
        cell: ([, own]: readonly [string, readonly LevelScores[]]) =>
          show(own.find(({ level }) => level === column.level)?.scores.get(metric) ?? NaN),
      })),
    ]),
  ];
}
