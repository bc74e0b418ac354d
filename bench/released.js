// The last release, built from the repository's history, for the cases that run beside it.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

export const RELEASED = 'cdea169';

/** The folder of its build. The first call installs and builds it. */
export function releasedRoot() {
  const root = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'treecast', RELEASED);
  if (existsSync(root)) return root;
  const cwd = `${root}-${process.pid}`;
  mkdirSync(cwd, { recursive: true });
  try {
    const input = execFileSync('git', ['archive', RELEASED], {
      cwd: join(import.meta.dirname, '..'),
      maxBuffer: 2 ** 28,
    });
    execFileSync('tar', ['-x'], { cwd, input });
    execFileSync('npm', ['ci', '--silent'], { cwd, stdio: ['ignore', 2, 2] });
    renameSync(cwd, root);
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
  return root;
}
