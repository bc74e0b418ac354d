/**
 * What programs are written against. A later release may add lines to these snapshots; removing or changing one breaks
 * somebody's program.
 */
import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Command } from 'commander';
import ts from 'typescript';
import { expect, it } from 'vitest';
import { parseSettings, settingsSchema } from '../../shared/config/settings.js';
import { createMetrics } from '../../shared/telemetry/metrics.js';
import { month, sales, TestStream } from '../stream/harness.js';
import { CLI } from '../support/cli.js';

const expectLines = (lines, name) =>
  expect(`${lines.join('\n')}\n`).toMatchFileSnapshot(`../fixtures/contract/${name}.txt`);

it('the library', async () => {
  const entry = join(dirname(CLI), '../../shared/index.d.ts');
  const program = ts.createProgram([entry], { strict: true, module: ts.ModuleKind.NodeNext, skipLibCheck: true });
  const checker = program.getTypeChecker();
  const lines = checker
    .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry)))
    .flatMap((alias) => {
      const symbol = checker.getAliasedSymbol(alias);
      if (symbol.flags & ts.SymbolFlags.Function)
        return symbol.declarations.map(
          ({ parameters }) => `${alias.name}(${parameters.map((one) => (one.questionToken ? '?' : '_'))})`,
        );
      const type = checker.getDeclaredTypeOfSymbol(symbol);
      if (type.isUnion() && type.types.every((one) => one.isStringLiteral()))
        return type.types.map(({ value }) => `${alias.name} '${value}'`);
      const members = type.isUnion() ? [] : type.getProperties().map(({ name }) => name);
      // Settings have their own snapshot, and most option types include them all.
      const hasSettings = members.includes('saslUsername');
      return [
        alias.name,
        ...members
          .filter((name) => !/^(#|__)/.test(name) && !(hasSettings && name in settingsSchema.shape))
          .map((name) => `${alias.name}.${name}`),
      ];
    });
  await expectLines(lines.sort(), 'library');
});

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
