/** What a search over models found. */
import { counted } from '../../plot/draw/figures.js';
import { markup, type Content } from '../../plot/draw/markup.js';
import type { Search, SearchedCandidate } from '../content.js';
import { glossary, wordsFor } from './metric-words.js';
import { brief, paragraph, tableOf } from './parts.js';

const MOST_ROWS = 25;
const MOST_METRICS = 4;

export function searchSection({ metrics, rows, winner }: Search): Content {
  const shown = metrics.slice(0, MOST_METRICS);
  const { heading, show } = wordsFor(metrics[0]);
  const scoreOf = ({ scores }: SearchedCandidate): number => scores.get(metrics[0])!;
  const sound = rows.filter((row) => !Number.isNaN(scoreOf(row)));
  const best = sound.at(0);
  // A summary may have been cut down to other columns than the one that ranked it.
  const isInOrder = sound.every((row, at) => at === 0 || scoreOf(sound[at - 1]) <= scoreOf(row));
  const nameOf = ({ rank, candidate, problem }: SearchedCandidate): Content => [
    `${rank ? `${rank}. ` : ''}${brief(candidate)}`,
    problem !== '' && markup`<br><span class="quiet">${brief(problem)}</span>`,
  ];
  return [
    paragraph([
      `The search tried ${counted(rows.length, 'candidate')} on the same past dates${isInOrder ? `, and ranked them by ${heading}` : ''}.`,
      sound.length < rows.length && `${rows.length - sound.length} of them failed or were dropped early.`,
      best && `The best was ${brief(best.candidate)}, with ${heading} ${show(scoreOf(best))}.`,
      winner && `The forecasts in this report are those of ${brief(winner.label)}.`,
      winner &&
        !Number.isNaN(winner.testScore) &&
        `On later periods, which the search never saw, it scored ${show(winner.testScore)}.`,
      !winner && "The forecasts in this report are the winner's only if they were made with its settings.",
    ]),
    tableOf(rows.slice(0, MOST_ROWS), [
      { heading: 'Candidate', cell: nameOf },
      ...shown.map((metric, at) => ({
        heading: wordsFor(metric).heading,
        cell: ({ scores, spread }: SearchedCandidate) => [
          wordsFor(metric).show(scores.get(metric)!),
          at === 0 && spread > 0 && markup` <span class="quiet">± ${show(spread)}</span>`,
        ],
      })),
    ]),
    paragraph(
      [
        rows.length > MOST_ROWS && `The best ${MOST_ROWS}.`,
        sound.some(({ spread }) => spread > 0) && '± is the standard deviation over the dates.',
      ],
      'quiet',
    ),
    glossary(shown),
  ];
}
