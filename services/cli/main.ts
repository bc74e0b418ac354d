#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { parseSettings } from '../../shared/config/settings.js';
import { gatherOptions } from '../../shared/config/sources.js';
import { hasCode, TreecastError } from '../../shared/core/errors.js';
import type { CommandDefinition } from './command.js';
import { addSettingFlags } from './setting-flags.js';
import { harmless } from './terminal.js';

/** The commands by task, in the order of the help. */
const TASKS: Readonly<Record<string, readonly string[]>> = {
  'Forecast a file:': ['forecast', 'serve', 'report', 'plot', 'compare'],
  'Check and choose:': ['backtest', 'tune', 'evaluate'],
  'Work on tables:': ['reconcile', 'aggregate', 'rollup', 'expand'],
  'Run a stream:': ['inspect', 'run', 'send', 'status', 'latest', 'tail', 'adjust'],
  'Mend a stream:': ['export', 'retract', 'erase', 'rename', 'reopen'],
};

async function addCommand(program: Command, name: string): Promise<void> {
  const { command: definition } = (await import(`./commands/${name}.js`)) as { command: CommandDefinition };
  const task = Object.keys(TASKS).find((heading) => TASKS[heading].includes(name))!;
  const command = program.command(name).description(definition.summary).helpGroup(task);
  definition.declare(command);
  const dataAt = command.registeredArguments.findIndex((argument) => argument.name() === 'data');
  if (dataAt >= 0) {
    command.allowExcessArguments().registeredArguments[dataAt].description += '. Several, or a folder, are one table';
  }
  addSettingFlags(command, definition.groups);
  command.addHelpText('after', `\nExamples:\n${definition.examples.map((line) => `  ${line}`).join('\n')}`);
  command.action(async () => {
    const flags = command.opts<{ config?: string }>();
    const options = await gatherOptions(flags, process.env, flags.config);
    const { args } = command;
    const data = args.length > dataAt + 1 ? args.slice(dataAt) : args[dataAt];
    await definition.run({ args, data, flags, settings: parseSettings(options), options });
  });
}

async function main(): Promise<void> {
  const { version, description } = createRequire(import.meta.url)('#package') as Record<string, string>;
  const program = new Command('treecast').description(description).version(version).exitOverride();
  const names = Object.values(TASKS).flat();
  // Only the command that was asked for is loaded, so that it starts fast.
  for (const name of names.includes(process.argv[2]) ? [process.argv[2]] : names) await addCommand(program, name);
  await program.parseAsync();
}

function exitCodeOf(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  // Anything but our own errors is a fault in Treecast, and its stack helps whoever reports it.
  console.error('error:', error instanceof TreecastError ? harmless(error.message) : error);
  return hasCode(error, 'BAD_SETTING', 'BAD_INPUT', 'LIMIT', 'MISMATCH') ? 2 : 1;
}

// A reader such as `head` may stop early; that is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) =>
  process.exit(error.code === 'EPIPE' ? 0 : exitCodeOf(error)),
);

try {
  await main();
} catch (error) {
  process.exitCode = exitCodeOf(error);
}
