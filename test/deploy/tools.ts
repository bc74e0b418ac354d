import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';

export const ROOT = join(import.meta.dirname, '../..');

export const readText = (path) => readFileSync(join(ROOT, path), 'utf8');
export const readYaml = (path) => parse(readText(path), { merge: true });

/** The first of `commands` that succeeds. If none does, the tests that need it are skipped, or fail under CI. */
export function findTool(remedy, ...commands) {
  const found = commands.find(([program, ...args]) => spawnSync(program, args).status === 0);
  if (!found) {
    if (process.env.CI) throw new Error(`The deployment tests cannot be skipped when CI is set. ${remedy}`);
    process.stderr.write(`Some deployment tests were SKIPPED. ${remedy}\n`);
  }
  return found;
}

export const alertRules = () => readYaml('deploy/prometheus/alerts.yml').groups.flatMap(({ rules }) => rules);
