/** A review in a planner's words. */
import type { Calendar } from '../../calendar/calendar.js';
import { type Accident, BELIEVED_PERIODS } from './accidents.js';
import type { Idle } from './idle.js';
import type { Review } from './review.js';
import { type Finding, NO_VALUE } from './reviewing.js';

/** Only a node's latest accidents are told one by one. */
const MOST_ACCIDENTS = 3;

/** Three significant digits, or all of a whole part that has more. */
export const shown = (value: number): string =>
  String(Math.abs(value) >= 1000 ? Math.round(value) : Number(value.toPrecision(3))).replace(
    /\B(?=(\d{3})+$)(?<!\..*)/g,
    ',',
  );

export const periodCount = (count: number): string => `${shown(count)} period${count === 1 ? '' : 's'}`;

export function findingsOf(review: Review, calendar: Calendar): Finding[] {
  const { series, launch, stray, accidents, idle } = review;
  const findings: Finding[] = [];
  if (stray !== undefined) {
    const text = `A value lies ${periodCount(launch - stray)} before the rest, which begin at ${calendar.label(series.start)}. Its date is taken for a mistake, and it is left out.`;
    findings.push({ period: series.start - launch + stray, kind: 'stray', text });
  }
  accidents.slice(-MOST_ACCIDENTS).forEach((accident, at) => {
    const finding = ofAccident(review, accident, calendar);
    const untold = at === 0 ? accidents.length - MOST_ACCIDENTS : 0;
    findings.push(untold > 0 ? { ...finding, text: `${finding.text} Earlier ones set aside: ${untold}.` } : finding);
  });
  if (idle)
    findings.push({
      period: series.start + idle.from,
      kind: idle.kind,
      text: idleText(idle, series.values.length - idle.from),
    });
  const blanks = series.values.length - 1 - (series.gaps?.findLastIndex((gap) => gap !== NO_VALUE) ?? Infinity);
  if (!idle && blanks > 0) {
    const text = `The values of the last ${periodCount(blanks)} are not known. The forecast goes on from those before.`;
    findings.push({ period: series.start + series.values.length - blanks, kind: 'silent', text });
  }
  return findings;
}

function ofAccident(review: Review, { from, to, ratio }: Accident, calendar: Calendar): Finding {
  const { start, values } = review.series;
  let [actual, expected] = [0, 0];
  for (let t = from; t < to; t++) {
    actual += values[t] / (to - from);
    expected += review.expectedAt(t) / (to - from);
  }
  const kind = ratio > 1 ? 'spike' : to - from < BELIEVED_PERIODS ? 'dip' : 'slump';
  const subject =
    to - from === 1 ? 'The value is' : `The ${periodCount(to - from)} up to ${calendar.label(start + to - 1)} average`;
  const outcome =
    to < values.length
      ? 'That is set aside as a one-off.'
      : `${kind === 'dip' ? 'The data may be incomplete. ' : ''}That is set aside for now; a level that lasts ${BELIEVED_PERIODS} periods is believed.`;
  return {
    period: start + from,
    kind,
    text: `${subject} ${shown(actual)}, where about ${shown(expected)} is usual. ${outcome}`,
  };
}

function idleText({ kind }: Idle, count: number): string {
  const span = periodCount(count);
  if (kind === 'silent')
    return `No rows have come for ${span}. That is taken for a gap in the feed, and the forecast holds.`;
  if (kind === 'ended')
    return `There has been nothing for ${span}. The series is taken to have ended, and its forecast is zero.`;
  return `There has been nothing for ${span}, as in a stock-out. The forecast allows for both a return and an end.`;
}
