/** The real services on a log in memory, with a clock that the test moves. */
import { coordinatorService } from '../../services/coordinator/coordinator.js';
import { ingestService } from '../../services/ingest/ingest.js';
import { workerService } from '../../services/worker/worker.js';
import { parseSettings } from '../../shared/config/settings.js';
import { forecastTable } from '../../shared/engine/forecast-table.js';
import { forecast } from '../../shared/api/forecast/forecast.js';
import { runTask } from '../../shared/engine/tasks.js';
import { withInputs } from '../../shared/stream/feed/joined-inputs.js';
import { PublishedRuns } from '../../shared/stream/log/published.js';
import { gridOfPublished } from '../../shared/stream/client/published-grid.js';
import { prepareStream } from '../../shared/stream/registry.js';
import { readStatus } from '../../shared/stream/client/status.js';
import { defineStream } from '../../shared/stream/stream.js';
import { PartitionTask } from '../../shared/stream/runner/task.js';
import { toRows } from '../../shared/table/convert.js';
import { createMetrics } from '../../shared/stream/telemetry/metrics.js';
import { MemoryBroker } from './memory-log.js';

export const executor = { threads: 1, run: runTask };

export const SERVICES = { ingest: ingestService, worker: workerService, coordinator: coordinatorService };

export const NEVER = new AbortController().signal;

export const rowsOf = (run) => [...forecastTable(gridOfPublished(run))].flatMap(toRows);

/** What `treecast forecast` gives. JSON has no negative zero, and neither has a published run. */
export const batchRows = async (rows, options) =>
  JSON.parse(JSON.stringify(await forecast(rows, { ...options, executor })));

/** A logger that keeps its warnings and errors. */
export function listeningLogger(heard = []) {
  const keep = (...parts) => heard.push(parts.at(-1));
  const logger = { heard, debug() {}, info() {}, warn: keep, error: keep, child: () => logger };
  return logger;
}

/** Steps every task in turn, with no faults but those that a test makes. */
export class TestStream {
  broker = new MemoryBroker();
  log = this.broker.connect();
  logger = listeningLogger();
  metrics = createMetrics();
  time = Date.UTC(2024, 5, 15);
  tasks = new Map();

  static async start(options) {
    const stream = new TestStream();
    await stream.restart(options);
    return stream;
  }

  /** Starts these roles anew from the log, with changes to the settings. */
  async restart(changes = {}, roles = Object.keys(SERVICES)) {
    const options = { shards: 3, idle: 0, revisionInterval: 0, ...this.options, ...changes };
    const definition = await defineStream(parseSettings(options));
    const log = withInputs(this.log, definition.settings);
    const stream = { ...definition, log, logger: this.logger, metrics: this.metrics, now: () => this.time };
    await prepareStream(stream);
    Object.assign(this, { options, topics: stream.topics });
    for (const role of roles) {
      const service = SERVICES[role](stream, executor);
      for (const partition of (await log.extents(service.input)).keys()) {
        const task = new PartitionTask(stream, service, partition, NEVER);
        await task.open();
        this.tasks.set(`${role}/${partition}`, task);
      }
    }
  }

  /** Each value is one record: bytes and text as they are, anything else as JSON. */
  async send(values, partition = 0) {
    const encode = (value) =>
      value === null || typeof value === 'string' || value instanceof Uint8Array ? value : JSON.stringify(value);
    const records = values.map((value) => ({ topic: this.topics.observations, partition, value: encode(value) }));
    await (await this.log.writer('test')).commit({ records });
  }

  /** Lets about three seconds pass, which is time for any run that is due. `except` names tasks that stand still. */
  async settle(except = []) {
    for (let round = 0; round < 12; round++) {
      for (const [name, task] of this.tasks) if (!except.includes(name)) await task.step();
      this.time += 250;
    }
    return this.latest();
  }

  latest = () => new PublishedRuns(this.log, this.topics).latest();

  status = () => readStatus(this.log, this.topics, this.time);

  read = (role) => this.broker.records(this.topics[role]).map(({ value }) => value && JSON.parse(value.toString()));

  batch = (rows, options = {}) => batchRows(rows, { ...this.options, ...options });
}

export const month = (index) => new Date(Date.UTC(2020, index)).toISOString().slice(0, 10);

/** Monthly rows from `from` up to `to` for each `shop/item`: seasonal, with noise that depends on the row alone. */
export function sales(leaves, from, to) {
  return Array.from({ length: to - from }, (_, at) => from + at).flatMap((t) =>
    leaves.map((leaf) => {
      const [shop, item] = leaf.split('/');
      const seed = [...leaf].reduce((sum, letter) => (sum * 31 + letter.charCodeAt(0)) % 997, 7);
      const noise = (Math.sin(seed * 12.9898 + t * 78.233) * 43758.5453) % 1;
      return { shop, item, ds: month(t), y: 50 + (seed % 40) + 10 * Math.sin((t * Math.PI) / 6) + 4 * noise };
    }),
  );
}
