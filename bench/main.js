// Runs the cases named on the command line, or all but the slow ones, each in its own process so that peak memory is its own.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { availableParallelism, cpus, totalmem } from 'node:os';
import { join } from 'node:path';

const folder = join(import.meta.dirname, 'cases');
const known = readdirSync(folder).map((file) => file.replace(/\.js$/, ''));
const SLOW = ['coverage', 'grid-search', 'planning', 'stream-million'];
const asked = process.argv.slice(2);
const unknown = asked.filter((name) => !known.includes(name));
if (unknown.length > 0) {
  console.error(`No case is called ${unknown.join(', ')}. There are: ${known.join(', ')}.`);
  process.exit(2);
}

const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
console.log(`${cpus()[0].model}, ${availableParallelism()} cores, ${memory}, Node ${process.version}`);
for (const name of asked.length > 0 ? asked : known.filter((name) => !SLOW.includes(name))) {
  const { status } = spawnSync(process.execPath, ['--expose-gc', join(folder, `${name}.js`)], { stdio: 'inherit' });
  if (status !== 0) {
    console.error(`The case ${name} failed.`);
    process.exitCode = 1;
  }
}
if (asked.length === 0) console.log(`\nThese take minutes, and run only by name: npm run bench -- ${SLOW.join(' ')}`);
