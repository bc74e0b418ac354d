import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import typescript from 'typescript';
import { describe, expect, it } from 'vitest';
import { latest } from '../../../shared/stream/client/client.js';
import { hasKafka, uniqueName, useKafka } from '../../support/kafka.js';
import { hasPython, PYTHON } from '../../support/python.js';
import { drain, month, newStream, publish, sales, startGateway } from './harness.js';

const root = join(import.meta.dirname, '../../..');
const run = async (program, args) => (await promisify(execFile)(program, args, { cwd: root, timeout: 100_000 })).stdout;

function runTypeScript(args) {
  const compilerOptions = { module: 'ESNext', target: 'ES2023' };
  const source = readFileSync(join(root, 'examples/consumer.ts'), 'utf8');
  const { outputText } = typescript.transpileModule(source, { compilerOptions });
  return run(process.execPath, ['--input-type=module', '--eval', outputText, '--', ...args]);
}

/** Every level adds up to the total only if the run was read whole. */
async function expectedOutput(stream) {
  const { run, origin, nodes, levels, forecasts } = await latest(stream);
  const sums = levels.map((level) => `  ${level}: ${forecasts[0].points[0].forecast.toFixed(2)}\n`);
  return `run ${run} from ${origin}: ${nodes} nodes\n${sums.join('')}`;
}

it('the TypeScript example prints a whole run', async () => {
  const stream = newStream();
  await publish(stream, sales(0, 6));
  expect(await runTypeScript(['--data-dir', stream.dataDir, '--once'])).toBe(await expectedOutput(stream));
});

describe.skipIf(!hasKafka)('on Kafka', () => {
  const kafka = useKafka();
  const kafkaStream = () => newStream({ brokers: kafka.addresses, name: uniqueName('gateway'), duplicates: 'replace' });

  it('two gateways take posts side by side and in order, and serve the same run', async () => {
    const stream = kafkaStream();
    const gateways = [await startGateway(stream), await startGateway(stream)];
    const answers = await Promise.all(sales(0, 6).map((row, at) => gateways[at % 2].post(row)));
    expect(new Set(answers.map(({ status }) => status))).toEqual(new Set([202]));
    const [corrected] = sales(5, 6);
    for (let y = 1; y <= 6; y++) await gateways[y % 2].post({ ...corrected, y });
    const refused = (await gateways[0].post({ ...corrected, ds: 'soon' })).json;
    await gateways[1].post({ close: month(5) });
    await drain(stream);
    for (const gateway of gateways) {
      await gateway.serves(1);
      expect((await gateway.json('/api/node', { id: 'North/Oslo/tea' })).actuals.at(-1).y).toBe(6);
      await gateway.ready();
      await expect.poll(async () => (await gateway.json(refused.rejections.url)).total, { timeout: 60_000 }).toBe(1);
    }
  });

  it.skipIf(!hasPython)('the Python example prints the newest run, whole', async () => {
    const stream = kafkaStream();
    await publish(stream, sales(0, 6));
    await publish(stream, sales(6, 7));
    const flags = ['--brokers', kafka.addresses.join(), '--name', stream.name, '--once'];
    const output = await run(PYTHON, ['examples/consumer.py', ...flags]);
    expect(output).toMatch(/^run 2 /);
    expect(output).toBe(await expectedOutput(stream));
  });
});
