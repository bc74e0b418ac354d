import type { Span } from '../model.js';
import { CLOSED, type Effect, type Estimate, LEAST_FACTOR, type Sample } from './effect.js';
import { Evidence } from './evidence.js';

/** The group of each period, as an index into `labels`, or -1 for none. */
export interface Groups {
  readonly labels: readonly string[];
  readonly members: Int32Array;
}

export interface Grouping {
  readonly name: string;
  readonly part: string;
  /** Up to this many periods in a row, such as the hours of a day, are one occurrence of their group. */
  readonly run?: number;
  /** As in Doubts. */
  readonly trustInOne?: number;
  readonly groupsOf: (span: Span, length: number) => Groups;
}

interface GroupFactors extends Estimate {
  readonly factors: readonly (readonly [label: string, factor: number])[];
}

/** An effect with a factor for each group of periods. */
export function grouped({ name, part, run = 1, trustInOne = 1, groupsOf }: Grouping): Effect<GroupFactors> {
  return {
    name,
    part,
    estimator() {
      let groups: Groups | undefined;
      return (sample) => {
        const { labels, members } = (groups ??= groupsOf(sample, sample.values.length));
        if (labels.length === 0) return undefined;
        const judged = evidenceOf(sample, members, labels.length, run).judge(sample, { trustInOne });
        if (!judged) return undefined;
        const factors = labels.map((label, group) => [label, judged.factors[group]] as const);
        return {
          parameters: judged.parameters,
          ...(judged.factors.includes(CLOSED) && { closes: true }),
          factors: factors.filter(([, factor]) => factor !== 1),
        };
      };
    },
    fill({ factors }, span, out) {
      const { labels, members } = groupsOf(span, out.length);
      const known = new Map(factors);
      const byGroup = new Float64Array(labels.length + 1).fill(1);
      labels.forEach((label, group) => (byGroup[group + 1] = known.get(label) ?? 1));
      for (let t = 0; t < out.length; t++) out[t] = byGroup[members[t] + 1];
    },
  };
}

function evidenceOf({ values, weights, level, others }: Sample, members: Int32Array, count: number, run: number) {
  const evidence = new Evidence(count);
  for (let t = 0, actual = 0, expected = 0, taken = 0; t < values.length; t++) {
    if (weights[t] > 0 && others[t] > LEAST_FACTOR) {
      actual += values[t];
      expected += level[t] * others[t];
    }
    if (++taken < run && t + 1 < values.length && members[t + 1] === members[t]) continue;
    if (expected > 0) evidence.add(members[t], actual, expected, weights[t]);
    actual = expected = taken = 0;
  }
  return evidence;
}
