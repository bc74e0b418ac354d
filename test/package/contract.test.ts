/**
 * What programs are written against, the library's types apart. A later release may add lines to these snapshots;
 * removing or changing one breaks somebody's program.
 */
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { expect, it } from 'vitest';
import { parseSettings, settingsSchema } from '../../shared/config/settings.js';
import { createMetrics } from '../../shared/stream/telemetry/metrics.js';
import { month, sales, TestStream } from '../stream/harness.js';

const expectLines = (lines, name) =>
  expect(`${lines.join('\n')}\n`).toMatchFileSnapshot(`../fixtures/contract/${name}.txt`);

it('the commands and their own flags', async () => {
  const lines = [];
  for (const file of readdirSync(join(import.meta.dirname, '../../services/cli/commands')).sort()) {
    const name = file.replace('.ts', '');
    const command = new Command(name);
    (await import(`../../services/cli/commands/${name}.ts`)).command.declare(command);
    const choices = (item) => (item.argChoices ? ` ${item.argChoices.join('|')}` : '');
    lines.push(
      `${name} ${command.usage()}${command.registeredArguments.map(choices).join('')}`,
      ...command.options.map((option) => `${name} ${option.flags}${choices(option)}`),
    );
  }
  await expectLines(lines, 'commands');
});

it('the settings, which are also flags and variables, and their defaults', async () => {
  const defaults = parseSettings();
  await expectLines(
    Object.keys(settingsSchema.shape)
      .sort()
      .map((name) => `${name} ${JSON.stringify(defaults[name]) ?? '-'}`),
    'settings',
  );
});

it('the metrics', async () => {
  const lines = createMetrics()
    .registry.getMetricsAsArray()
    .map(({ name, type, labelNames }) => `${name} ${type} ${labelNames}`.trim());
  await expectLines(lines.sort(), 'metrics');
});

it('the published records', async () => {
  const stream = await TestStream.start({ levels: 'shop', frequency: 'month', model: 'ets', temporal: 'quarter' });
  await stream.send([sales(['a', 'b'], 0, 30), sales(['c'], 29, 30), [{}], { close: month(29) }]);
  await stream.settle();
  await stream.send([{ shop: 'a', ds: month(30), y: 1e4 }, { close: month(30) }]);
  await stream.settle();
  const fieldsOf = (value, path) =>
    typeof value !== 'object' || value === null
      ? `${path} ${value === null ? 'null' : typeof value}`
      : Object.entries(value).flatMap(([key, inner]) =>
          fieldsOf(inner, Array.isArray(value) ? `${path}[]` : `${path}.${key}`),
        );
  const lines = ['forecasts', 'actuals', 'runs', 'rejected', 'alerts'].flatMap((topic) =>
    stream.read(topic).flatMap((record) => fieldsOf(record, topic)),
  );
  await expectLines([...new Set(lines)].sort(), 'records');
});
