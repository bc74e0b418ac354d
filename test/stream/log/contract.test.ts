import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe } from 'vitest';
import { hasKafka, useKafka } from '../../support/kafka.js';
import { logContract } from './contract.js';
import { connect } from './helpers.js';

describe('the embedded log', () => {
  const dataDir = mkdtempSync(join(tmpdir(), 'treecast-log-'));
  afterAll(() => rmSync(dataDir, { recursive: true }));
  logContract(() => connect({ dataDir }));
});

describe.skipIf(!hasKafka)('Kafka', () => {
  const kafka = useKafka();
  logContract(() => connect({ brokers: kafka.addresses }));
});
