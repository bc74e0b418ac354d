/** A run as one record for each node and period, for sinks that load a table. */
import { DAY_MS } from '../../shared/core/calendar/civil.js';
import { gridOf, type ForecastGrid } from '../../shared/engine/forecast-table.js';
import type { Run } from '../../shared/engine/run.js';
import type { Outgoing } from '../../shared/stream/log/port.js';
import { RegistryClient } from '../../shared/stream/schemas/registry-client.js';
import type { StreamDefinition } from '../../shared/stream/stream.js';
import { timeKindOf } from '../../shared/table/time-column.js';
import { avroEncoding, connectEncoding, type Encode, type FlatField, type FlatSchema } from './flat-encodings.js';
import { javaPartition } from './java-partition.js';
import type { Destination } from './node-records.js';

export class FlatOutput {
  readonly #stream: StreamDefinition;
  readonly #signal: AbortSignal;
  /** By schema, so that only the first run needs the registry. */
  readonly #encodings = new Map<string, Encode>();

  constructor(stream: StreamDefinition, signal: AbortSignal) {
    this.#stream = stream;
    this.#signal = signal;
  }

  async records(number: number, run: Run, { topic, partitions }: Destination): Promise<Iterable<Outgoing>> {
    const { calendar } = this.#stream;
    const grid = gridOf(run, calendar);
    const { key, value, keyNames, figureNames } = schemasOf(grid);
    const encodeKey = await this.#encoding(key, `${topic}-key`);
    const encodeValue = await this.#encoding(value, `${topic}-value`);
    const timeOf = (label: string): number =>
      ({ step: Number(label), date: Date.parse(label) / DAY_MS, instant: Date.parse(label) })[timeKindOf(calendar)];
    const origin = timeOf(calendar.label(run.origin));
    const times = grid.blocks.map(({ periods }) => periods.map(({ ds }) => timeOf(ds)));

    function* records(): Generator<Outgoing> {
      const { nodes, blocks, models } = grid;
      for (const [node, id] of nodes.ids.entries()) {
        const keys = Object.fromEntries(nodes.keysOf(node).map((text, at) => [keyNames[at], text ?? null]));
        for (const [block, { periods, fields }] of blocks.entries()) {
          for (const [step, { frequency }] of periods.entries()) {
            const place = { level: nodes.levelOf(node), unique_id: id, frequency, ds: times[block][step] };
            const row: Record<string, unknown> = { ...place, run: number, origin, model: models[node], ...keys };
            fields.forEach(([, values], at) => {
              const figure = values[node * periods.length + step];
              row[figureNames[at]] = Number.isFinite(figure) ? figure : null;
            });
            const bytes = encodeKey(place);
            yield { topic, partition: javaPartition(bytes, partitions), key: bytes, value: encodeValue(row) };
          }
        }
      }
    }
    return records();
  }

  async #encoding(schema: FlatSchema, subject: string): Promise<Encode> {
    const { flatOutput, schemaRegistry } = this.#stream.settings;
    const text = JSON.stringify(schema);
    const encode =
      this.#encodings.get(text) ??
      (flatOutput === 'avro'
        ? await avroEncoding(schema, new RegistryClient(schemaRegistry!), subject, this.#signal)
        : connectEncoding(schema));
    this.#encodings.set(text, encode);
    return encode;
  }
}

function schemasOf({ calendar, outputKeys, blocks }: ForecastGrid) {
  const kind = timeKindOf(calendar);
  const time = kind === 'step' ? 'integer' : kind;
  const field = (name: string, type: FlatField['type'], isOptional = false): FlatField => ({ name, type, isOptional });
  const place = [field('level', 'text'), field('unique_id', 'text'), field('frequency', 'text'), field('ds', time)];
  const fixed = [...place, field('run', 'integer'), field('origin', time), field('model', 'text')];
  const taken = new Set(fixed.map(({ name }) => name));
  const figureNames = blocks[0].fields.map(([name]) => columnName(name, taken));
  const keyNames = outputKeys.map((name) => columnName(name, taken));
  const fields = [
    ...fixed,
    ...keyNames.map((name) => field(name, 'text', true)),
    ...figureNames.map((name) => field(name, 'number', true)),
  ];
  return { key: { name: 'ForecastKey', fields: place }, value: { name: 'Forecast', fields }, keyNames, figureNames };
}

/** A name that Avro and SQL take, and that differs from those `taken` by more than case. It is added to them. */
function columnName(given: string, taken: Set<string>): string {
  let name = given.normalize('NFD').replace(/\p{M}/gu, '').replace(/\W/gu, '_');
  while (taken.has(name.toLowerCase()) || !/^[a-z]/i.test(name)) name = `key_${name}`;
  taken.add(name.toLowerCase());
  return name;
}
