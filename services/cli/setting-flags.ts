import { Option, type Command } from 'commander';
import type { z } from 'zod';
import { SETTING_GROUPS, type SettingGroup } from '../../shared/config/settings.js';
import { kebabCase } from '../../shared/config/sources.js';
import { quote } from '../../shared/core/errors.js';
import { say } from './terminal.js';

/** The settings that most uses need. They are listed first, with the command's own flags. */
const USUAL = new Set(['levels', 'frequency', 'horizon', 'regressors', 'holidays', 'brokers']);

/** Gives `command` a flag for every setting, and lists those of `shown` in its help. */
export function addSettingFlags(command: Command, shown: readonly SettingGroup[]): void {
  command.option('-c, --config <file>', 'a YAML file of settings; TREECAST_* variables and flags override it');
  for (const [group, fields] of Object.entries(SETTING_GROUPS)) {
    for (const [setting, field] of Object.entries<z.ZodType>(fields)) {
      const flag = kebabCase(setting);
      // The --value of `adjust` is a figure, not a column.
      if (command.options.some(({ long }) => long === `--${flag}`)) continue;
      const isSwitch = field.safeParse(true).data === true && !field.safeParse('?').success;
      const option = new Option(isSwitch ? `--${flag}` : `--${flag} <value>`, describeSetting(field));
      command.addOption(
        option
          .helpGroup(USUAL.has(setting) ? 'Options:' : `${group} settings:`)
          .hideHelp(!shown.includes(group as SettingGroup)),
      );
      if (!isSwitch) warnOfRepeats(command, flag);
      if (isSwitch) command.addOption(new Option(`--no-${flag}`).hideHelp());
    }
  }
}

/** A flag that is given again replaces its value, where many would expect it to add one. */
function warnOfRepeats(command: Command, flag: string): void {
  let earlier: string | undefined;
  command.on(`option:${flag}`, (given: string) => {
    if (earlier !== undefined && earlier !== given) {
      say(`--${flag} is given more than once, and only the last counts: ${quote(earlier)} is not used.`);
    }
    earlier = given;
  });
}

export function describeSetting(field: z.ZodType): string {
  // The default as it was written (`30s`), not as it is held (30000).
  const { defaultValue } = field.def as { defaultValue?: unknown };
  const isPlain = Array.isArray(defaultValue) || typeof defaultValue !== 'object';
  const shown = isPlain && defaultValue !== false ? [defaultValue].flat().join(',') : '';
  return `${field.description}${shown && ` (default: ${shown})`}`;
}
