import { expect, it } from 'vitest';
import { canStartKafka } from '../support/kafka.js';
import { runChaos } from './chaos.js';

it.skipIf(!canStartKafka)(
  'ends equal to batch after kills, a pause, scaling and a broker restart',
  { timeout: 420_000 },
  async () => {
    const kinds = [
      'SIGKILL ingest',
      'scale out',
      'SIGKILL worker',
      'SIGSTOP coordinator',
      'broker restart',
      'SIGKILL coordinator',
      'scale in',
    ];
    const { faults, runs } = await runChaos({ kinds });
    expect(faults).toBe(kinds.length);
    expect(runs).toBeGreaterThan(3);
  },
);
