// `tune` beside Greykite on the search of Greykite's manual: 4 candidates on 3 folds, then the winner's test and refit.
// One thread each. Greykite has a virtual environment of its own, and takes minutes.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parse, stringify } from 'yaml';
import { tune } from '../../dist/shared/api/backtest/tune.js';
import { Random } from '../../dist/shared/core/numeric/random.js';
import { peer, report, timed } from '../harness.js';

const root = join(import.meta.dirname, '../..');
const MANUAL_SECONDS = 152;
const DAYS = 2964;

function greykite() {
  try {
    const install = [join(root, 'scripts/python.js'), join(root, 'bench/peers/greykite-requirements.txt')];
    const python = execFileSync(process.execPath, install, { encoding: 'utf8', stdio: ['ignore', 'pipe', 2] }).trim();
    return peer('greykite_search.py', null, { python });
  } catch {
    return undefined;
  }
}

/** As long as the series that comes with Greykite, for when that is not at hand. */
function generate() {
  const random = new Random(1);
  return Array.from({ length: DAYS }, (_, day) => ({
    ds: new Date(Date.UTC(2007, 11, 10 + day)).toISOString().slice(0, 10),
    y: 8 + Math.sin(day / 900) / 2 + Math.cos((2 * Math.PI * day) / 365.25) / 2 + 0.4 * random.normal(),
  }));
}

/** The whole command, from the start of its process. */
async function timeCommand(rows, options) {
  const cwd = mkdtempSync(join(tmpdir(), 'treecast-bench-'));
  try {
    writeFileSync(join(cwd, 'data.json'), JSON.stringify(rows));
    writeFileSync(join(cwd, 'grid.yaml'), stringify(options));
    const command = [join(root, 'dist/services/cli/main.js'), 'tune', 'data.json', '--config', 'grid.yaml'];
    return (await timed(() => execFileSync(process.execPath, command, { cwd, stdio: 'pipe' }))).seconds;
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

const theirs = greykite();
const rows = theirs?.rows ?? generate();
const example = parse(readFileSync(join(root, 'examples/grid-search.yaml'), 'utf8'));
// As in the manual, there is no weekly cycle and every metric is worked out.
const options = { ...example, model: { name: 'regression', weekly: 'off' }, metrics: 'all', threads: 1 };

// Other orders, so that the warm-up leaves no design for the timed search to reuse.
await tune(rows, { ...options, grid: { model: { yearly: 5 } } });
const { seconds, result } = await timed(() => tune(rows, options));
const accuracy = (mape, fits) => `best MAPE ${mape.toFixed(2)}, ${fits} fits`;

report(
  `Grid search: ${theirs ? 'Peyton Manning' : 'a generated series'}, ${DAYS} days`,
  [
    theirs
      ? { name: 'Greykite', seconds: theirs.seconds, accuracy: accuracy(Math.min(...theirs.mapes), theirs.fits) }
      : { name: 'Greykite, as its manual reports', seconds: MANUAL_SECONDS, note: 'it did not install or run here' },
    { name: 'Treecast tune', seconds, accuracy: accuracy(result.winner.foldScore, result.summary.fits) },
    { name: 'Treecast tune, the whole command', seconds: await timeCommand(rows, options) },
  ],
  theirs
    ? `${(theirs.seconds / seconds).toFixed(0)}× (least 50×)`
    : 'no ratio: the two times are from different machines',
);
