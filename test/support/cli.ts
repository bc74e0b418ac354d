import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

export const CLI = join(import.meta.dirname, '../../dist/services/cli/main.js');

/** Starts the built command. It is killed when the test ends, if it has not exited by then. */
export function startTreecast(args, { input = '', env = {}, cwd = undefined } = {}) {
  const child = spawn(process.execPath, [CLI, ...args], { env: { ...process.env, ...env }, cwd });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  child.stdin.on('error', () => {}).end(input);
  const exited = new Promise((resolve) => child.on('close', (code) => resolve({ code, ...output })));
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await exited;
  });
  return { child, output, exited };
}

/** Runs the built command to its end: `{ code, stdout, stderr }`. */
export const treecast = (args, options = {}) => startTreecast(args, options).exited;

/** A folder holding `files`, removed when the test ends. Returns a function from a name to its path there. */
export function scratch(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'treecast-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return (name = '') => join(folder, name);
}
