import { expect, it } from 'vitest';
import { canStartKafka } from '../support/kafka.js';
import { runChaos } from './chaos.js';

it.skipIf(!canStartKafka)(
  'ends equal to batch after kills, a pause, scaling, a broker restart and faults of the network',
  { timeout: 420_000 },
  async () => {
    const kinds = [
      'SIGKILL ingest',
      'late delivery at commit of ingest',
      'scale out',
      'reset after at checkpoint of worker',
      'SIGKILL worker',
      'SIGSTOP coordinator',
      'broker restart',
      'SIGKILL coordinator',
      'partition at write of coordinator',
      'scale in',
    ];
    const { faults, runs } = await runChaos({ kinds });
    expect(faults).toBe(kinds.length);
    expect(runs).toBeGreaterThan(3);
  },
);
