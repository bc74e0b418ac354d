import type { Command } from 'commander';
import type { Options, SettingGroup, Settings } from '../../shared/config/settings.js';

export interface Invocation<Flags> {
  /** The positional arguments. */
  readonly args: string[];
  /** The argument named `data`, with any that follow it. Undefined if it is optional and left out. */
  readonly data: string | string[];
  /** The command's own flags. */
  readonly flags: Flags;
  readonly settings: Settings;
  /** The settings that the user gave, without defaults: what the library's functions take. */
  readonly options: Options;
}

/**
 * What each file in `commands/` exports as `command`; the file's name is the command's, as `main.ts` lists it. `--help` loads them all, so a
 * command imports anything heavy inside `run`.
 */
export interface CommandDefinition<Flags = Record<string, unknown>> {
  /** One line, for the list of commands. */
  readonly summary: string;
  readonly examples: readonly string[];
  /** The settings that its help lists. Every command accepts them all, so that one set of flags serves a pipeline. */
  readonly groups: readonly SettingGroup[];
  /** Declares the arguments and the command's own flags. */
  declare(command: Command): void;
  run(invocation: Invocation<Flags>): Promise<void>;
}
