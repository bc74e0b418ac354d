/** A run's records for the `forecasts` and `actuals` topics. They are written as text directly: a run may have millions. */
import { componentsAt, findingsAt, rowOf } from '../../shared/engine/node-forecasts.js';
import { gridOf, type Block } from '../../shared/engine/forecast-table.js';
import { pinnedPeriods } from '../../shared/engine/pinned-periods.js';
import type { Run } from '../../shared/engine/run.js';
import type { Outgoing } from '../../shared/stream/log/port.js';
import { VERSION } from '../../shared/core/format-version.js';
import { hashText } from '../../shared/core/numeric/hash.js';
import type { StreamDefinition } from '../../shared/stream/stream.js';

/** A topic with its number of partitions. */
export interface Destination {
  readonly topic: string;
  readonly partitions: number;
}

const json = JSON.stringify;

/** A node's records always go to the same partition, or compaction could not replace them. */
export function nodeRecord({ topic, partitions }: Destination, key: string, value: string | null): Outgoing {
  return { topic, partition: hashText(key) % partitions, key, value };
}

function* recordsOf(
  stream: StreamDefinition,
  number: number,
  run: Run,
  keys: readonly string[],
  to: Destination,
  body: (node: number) => string,
): Generator<Outgoing> {
  const { hierarchy } = run;
  const head = `{"version":${VERSION},"run":${number},"origin":${json(stream.calendar.label(run.origin))}`;
  for (let node = 0; node < hierarchy.size; node++) {
    const [level, id] = [hierarchy.levelOf(node), hierarchy.ids[node]];
    yield nodeRecord(to, keys[node], `${head},"level":${json(level)},"unique_id":${json(id)},${body(node)}}`);
  }
}

/** Returns a function that gives a node's points in `block`, as a JSON array. */
function pointsWriter({ periods, fields }: Block, withFrequency: boolean): (node: number) => string {
  // Filling the same objects for `JSON.stringify` takes half the time of joining the numbers' texts.
  const points = periods.map(({ ds, frequency }): Record<string, unknown> => ({
    ...(withFrequency && { frequency }),
    ds,
    ...Object.fromEntries(fields.map(([name]) => [name, NaN])),
  }));
  const [names, columns] = [fields.map(([name]) => name), fields.map(([, values]) => values)];
  return (node) => {
    for (let step = 0, at = node * periods.length; step < periods.length; step++, at++) {
      for (let field = 0; field < names.length; field++) points[step][names[field]] = columns[field][at];
    }
    return json(points);
  };
}

/** Returns a function that gives the fields of a node's record between its id and its points, as JSON without braces. */
export function detailsWriter({ structure, calendar }: StreamDefinition, run: Run): (node: number) => string {
  const { hierarchy } = run;
  const pinnedOf = pinnedPeriods(run);
  return (node) => {
    const named = hierarchy
      .keysOf(node)
      .flatMap((value, at) => (value === undefined ? [] : `${json(structure.outputKeys[at])}:${json(value)}`));
    const parents = hierarchy.parentsOf(node).map(([level, id]) => [structure.levels[level], id]);
    const fallback = run.fallbacks[node] && `,"fallback":${json(run.fallbacks[node])}`;
    const periods = pinnedOf(node);
    const pinned = periods.length > 0 ? `,"pinned":${json(periods)}` : '';
    const findings = findingsAt(run, node).map(({ period, ...rest }) => ({ ds: calendar.label(period), ...rest }));
    const found = findings.length > 0 ? `,"findings":${json(findings)}` : '';
    const components = run.components[node] && `,"components":${json(Object.fromEntries(componentsAt(run, node)))}`;
    return `"keys":{${named.join()}},"parents":${json(parents)},"model":${json(run.models[node])}${fallback}${pinned}${found}${components}`;
  };
}

export function forecastRecords(
  stream: StreamDefinition,
  number: number,
  run: Run,
  keys: readonly string[],
  to: Destination,
): Iterable<Outgoing> {
  const detailsOf = detailsWriter(stream, run);
  const writers = gridOf(run, stream.calendar).blocks.map((block, at) => pointsWriter(block, at > 0));
  return recordsOf(stream, number, run, keys, to, (node) => {
    const temporal = writers.length > 1 ? `,"temporal":${writers[1](node)}` : '';
    return `${detailsOf(node)},"points":${writers[0](node)}${temporal}`;
  });
}

export function actualsRecords(
  stream: StreamDefinition,
  number: number,
  run: Run,
  keys: readonly string[],
  to: Destination,
): Iterable<Outgoing> {
  if (stream.actuals === 0) return [];
  const starts: string[] = [];
  return recordsOf(stream, number, run, keys, to, (node) => {
    const latest = rowOf(run.actuals, node).subarray(-stream.actuals);
    const values = latest.subarray(latest.findIndex(Number.isFinite));
    starts[values.length] ??= json(stream.calendar.label(run.origin - values.length + 1));
    return `"start":${starts[values.length]},"values":[${values.join()}]`;
  });
}
