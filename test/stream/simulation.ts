/** Runs the real services as interleaved processes under a seeded scheduler that also kills, stalls, doubles and cuts them off. */
import { parseSettings } from '../../shared/config/settings.js';
import { hasCode, TreecastError } from '../../shared/core/errors.js';
import { prepareStream } from '../../shared/stream/registry.js';
import { defineStream } from '../../shared/stream/stream.js';
import { PartitionTask } from '../../shared/stream/runner/task.js';
import { createMetrics } from '../../shared/stream/telemetry/metrics.js';
import { executor, listeningLogger, NEVER, SERVICES } from './harness.js';
import { MemoryBroker } from './memory-log.js';

const metrics = createMetrics();

export const FAULTS = {
  process: ['crash', 'crash', 'rebalance', 'stall'],
  network: ['reset before', 'reset after', 'late delivery', 'half-open', 'delay', 'partition'],
};

function hangUp() {
  throw new TreecastError('UNAVAILABLE', 'The connection failed.');
}

export class Simulation {
  broker = new MemoryBroker();
  time = Date.UTC(2024, 5, 15);
  /** How often each `<role> <fault> at <step>` happened. */
  faults;
  #random;
  #turn = 0;
  #processes = new Set();
  /** Requests that their senders have given up on, each with the turn at which it arrives. */
  #strays = new Set();
  #stream;
  #failure;

  constructor(random, faults) {
    this.#random = random;
    this.faults = faults;
  }

  async start(options) {
    const log = this.broker.connect();
    const definition = await defineStream(parseSettings(options));
    this.#stream = { ...definition, log, logger: listeningLogger(), metrics, now: () => this.time };
    await prepareStream(this.#stream);
    for (const role of Object.keys(SERVICES)) {
      const { input } = SERVICES[role](this.#stream, executor);
      for (const partition of (await log.extents(input)).keys()) await this.#startTask(role, partition, 0);
    }
    return definition.topics;
  }

  /** Starts `main(log)`, which then moves only when the scheduler gives it a turn. */
  async spawn(main, about = {}) {
    const process = { ...about };
    const pause = (step) =>
      new Promise((resume) => {
        Object.assign(process, { step, resume });
        process.stopped();
      });
    this.#processes.add(process);
    await new Promise((stopped) => {
      process.stopped = stopped;
      main(this.broker.connect(pause))
        .catch((error) => (this.#failure = error))
        .finally(() => {
          this.#processes.delete(process);
          process.stopped();
        });
    });
  }

  /** Gives one process one turn. With probability `faultRate`, something befalls it instead. */
  async tick(faultRate) {
    const random = this.#random;
    this.#turn++;
    this.time += random.below(20);
    this.#deliverStrays();
    const awake = [...this.#processes].filter(({ sleepsUntil = 0 }) => sleepsUntil <= this.#turn);
    const process = awake[random.below(awake.length)];
    if (!process) return;
    // Most turns are polls that find nothing, so faults are made likelier within a commit.
    if (process.role && random.uniform() < (process.step === 'poll' ? faultRate / 8 : faultRate))
      return this.#harm(process);
    // An ingest that dawdles between shards leaves batches that a barrier must pass over, among those it takes.
    if (faultRate > 0 && process.role === 'ingest' && process.step === 'append' && random.uniform() < 0.1) {
      process.sleepsUntil = this.#turn + random.below(400);
      return;
    }
    if (random.uniform() < 0.002) this.broker.compact(this.#stream.topics.state);
    await new Promise((stopped) => {
      process.stopped = stopped;
      const carry = process.cutUntil > this.#turn ? hangUp : process.carry;
      process.carry = undefined;
      process.resume({ most: random.uniform() < 0.3 ? 1 + random.below(4) : undefined, carry });
    });
    if (this.#failure) throw this.#failure;
  }

  async #harm(process) {
    const random = this.#random;
    const kinds = random.below(2) ? FAULTS.process : FAULTS.network;
    const fault = kinds[random.below(kinds.length)];
    const name = `${process.role} ${fault} at ${process.step}`;
    this.faults.set(name, (this.faults.get(name) ?? 0) + 1);
    if (fault === 'crash') this.#processes.delete(process);
    if (fault === 'partition') process.cutUntil = this.#turn + random.below(300);
    if (['rebalance', 'stall', 'half-open'].includes(fault)) process.sleepsUntil = this.#turn + random.below(300);
    process.carry = this.#carrierOf(fault, process);
    if (!['crash', 'rebalance', 'partition'].includes(fault) || process.lease.isLost) return;
    // After a rebalance the old owner goes on as a zombie, unaware, until the log stops it.
    process.lease.isLost = true;
    await this.#startTask(process.role, process.partition, random.below(100));
  }

  /** What the network does with the request that the process is about to make. */
  #carrierOf(fault, process) {
    const random = this.#random;
    const later = () => this.#turn + random.below(300);
    const carriers = {
      'reset before': hangUp,
      'reset after': (deliver) => hangUp(deliver()),
      'late delivery': (deliver) => hangUp(this.#strays.add({ deliver, turn: later() })),
      'half-open': (deliver) => hangUp(random.below(2) && deliver()),
      // The request takes effect now, and the process is slow to go on from its answer.
      delay: (deliver) => ((process.sleepsUntil = later()), deliver()),
    };
    return carriers[fault];
  }

  #deliverStrays() {
    for (const stray of this.#strays) {
      if (stray.turn > this.#turn) continue;
      this.#strays.delete(stray);
      try {
        stray.deliver();
      } catch (error) {
        if (!hasCode(error, 'FENCED', 'LOG_GAP')) throw error;
      }
    }
  }

  #startTask(role, partition, delay) {
    const random = this.#random;
    const lease = { isLost: false };
    const main = async (log) => {
      const stream = { ...this.#stream, log };
      const service = eager(SERVICES[role](stream, executor), random);
      for (let gaps = 0; !lease.isLost;) {
        try {
          const task = new PartitionTask(stream, service, partition, NEVER);
          await task.open();
          for (let steps = 0; !lease.isLost || steps++ < 5; gaps = 0) await task.step();
        } catch (error) {
          const isExpected = hasCode(error, 'FENCED', 'UNAVAILABLE') || (hasCode(error, 'LOG_GAP') && ++gaps < 2);
          // A zombie's reads may find anything gone. It must only never commit.
          if (!isExpected && !(lease.isLost && hasCode(error, 'LOG_GAP', 'DAMAGED'))) throw error;
        }
      }
    };
    return this.spawn(main, { role, partition, lease, sleepsUntil: this.#turn + delay });
  }
}

/** The same service, but with snapshots, barriers between runs and overflow of its backlog at sizes that a simulation reaches. */
function eager(service, random) {
  return {
    ...service,
    backlogBytes: [0, 3000, service.backlogBytes][random.below(3)],
    create(context, stored) {
      const processor = service.create(context, stored);
      // Rare snapshots leave the next owner several barriers to replay.
      const rate = [0.02, 0.002, 0][random.below(3)];
      if (processor.snapshots) processor.snapshots.isDue = () => random.uniform() < rate;
      if (service.role === 'coordinator' && random.uniform() < 0.7) {
        const process = processor.process.bind(processor);
        processor.process = (records, position) => {
          if (random.uniform() < 0.5 && processor.state.uncoveredBytes > 0) processor.state.uncoveredBytes = 2 ** 30;
          return process(records, position);
        };
      }
      return processor;
    },
  };
}
