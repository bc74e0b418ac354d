import { Assembler } from '../../shared/engine/assembler.js';
import type { Executor } from '../../shared/engine/executor.js';
import { reconcileRun, type Run } from '../../shared/engine/run.js';
import type { OpenRun } from '../../shared/stream/coordinator-state.js';
import { ChunkJoiner, chunkOf } from '../../shared/stream/log/chunks.js';
import type { RunRecord } from '../../shared/stream/log/records.js';
import { numbersOf } from '../../shared/stream/messages.js';
import { decodeReport, type WorkerReport } from '../../shared/stream/payloads.js';
import type { ProcessorContext } from '../../shared/stream/runner/processor.js';
import { silentNodes, type SilentNode } from '../../shared/stream/silence.js';
import type { Stream } from '../../shared/stream/stream.js';

/** A reconciled run, before any adjustment. */
export interface MadeRun {
  readonly run: Run;
  readonly cut: readonly number[];
  readonly silent: readonly SilentNode[];
  readonly timings: Omit<RunRecord['timings'], 'publishMs'>;
}

/** For a run that is published without the shards' work. */
export const NO_TIMINGS: MadeRun['timings'] = { shardsMs: 0, assembleMs: 0, reconcileMs: 0 };

/** Turns the shards' reports into a run. */
export class RunMaker {
  readonly #stream: Stream;
  readonly #executor: Executor;
  readonly #context: ProcessorContext;
  readonly #assembler: Assembler;

  constructor(stream: Stream, executor: Executor, context: ProcessorContext) {
    this.#stream = stream;
    this.#executor = executor;
    this.#context = context;
    const options = { executor, signal: context.signal, fits: new Map<string, Uint8Array>(), lenient: true };
    this.#assembler = new Assembler(stream.structure, stream.plan, options);
  }

  /** Every report of `open` lies before `position`. The result is valid until the next call. */
  async make(open: OpenRun, position: number): Promise<MadeRun> {
    const { plan, metrics, now } = this.#stream;
    let lapStart = open.openedAt;
    const lap = (stage: string): number => {
      const ms = now() - lapStart;
      lapStart += ms;
      metrics.stage.observe({ stage }, ms / 1000);
      return ms;
    };
    const shardsMs = lap('shards');
    const reports = await this.#reports(open, position);
    const base = await this.#assembler.assemble(open.origin, reports);
    const silent = silentNodes(reports, base.hierarchy, open.origin);
    const assembleMs = lap('assemble');
    const run = await reconcileRun(base, plan, this.#executor);
    return { run, cut: open.cut, silent, timings: { shardsMs, assembleMs, reconcileMs: lap('reconcile') } };
  }

  async #reports({ barrier, reportsFrom }: OpenRun, position: number): Promise<WorkerReport[]> {
    const joiner = new ChunkJoiner();
    const reports: WorkerReport[] = [];
    for await (const record of this.#context.backlog.between(reportsFrom, position)) {
      const chunk = chunkOf(record);
      const bytes = chunk && numbersOf(chunk.name)[0] === barrier && joiner.add(record);
      if (bytes) reports.push(decodeReport(bytes));
    }
    const { shards } = this.#stream.settings;
    if (reports.length !== shards)
      throw new Error(`Barrier ${barrier} has ${reports.length} reports from ${shards} shards.`);
    return reports;
  }
}
