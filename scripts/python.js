// Prints the path of a Python that has the pinned peers, installing them into a cached virtual environment if needed.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';

const cache = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'treecast');
const requirements = resolve(process.argv[2] ?? join(import.meta.dirname, '../test/peers/requirements.txt'));
const folder = join(
  cache,
  `python-${createHash('sha256').update(readFileSync(requirements)).digest('hex').slice(0, 12)}`,
);
const python = join(folder, process.platform === 'win32' ? 'Scripts/python.exe' : 'bin/python');

if (!existsSync(join(folder, 'complete'))) {
  console.error(`Installing the Python peers into ${folder}...`);
  const toStandardError = { stdio: ['ignore', 2, 2] };
  execFileSync('python3', ['-m', 'venv', '--clear', folder], toStandardError);
  execFileSync(python, ['-m', 'pip', 'install', '--quiet', '-r', requirements], toStandardError);
  writeFileSync(join(folder, 'complete'), '');
}
console.log(python);
