// Rewrites the tables of docs/settings.md from the settings schema. Build first.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { describeSetting } from '../dist/services/cli/setting-flags.js';
import { SETTING_GROUPS } from '../dist/shared/config/settings.js';

const MARK = '<!-- The tables below are written by scripts/settings-doc.js. -->';

export function settingsTables() {
  const row = ([name, field]) => `| \`${name}\` | ${describeSetting(field).replace(/[|*<[]/g, '\\$&')} |`;
  const table = ([group, fields]) =>
    [`## ${group}\n`, '| setting | meaning |', '| --- | --- |', ...Object.entries(fields).map(row)].join('\n');
  return Object.entries(SETTING_GROUPS).map(table).join('\n\n');
}

if (process.argv[1] === import.meta.filename) {
  const filepath = join(import.meta.dirname, '../docs/settings.md');
  const [introduction] = readFileSync(filepath, 'utf8').split(MARK);
  writeFileSync(
    filepath,
    await format(`${introduction}${MARK}\n\n${settingsTables()}\n`, { ...(await resolveConfig(filepath)), filepath }),
  );
}
