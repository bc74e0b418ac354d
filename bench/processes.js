// Treecast as its users run it, in processes of its own, with their time and memory.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseSettings } from '../dist/shared/config/settings.js';
import { kebabCase } from '../dist/shared/config/sources.js';
import { openLog } from '../dist/shared/stream/log/open.js';
import { PublishedRuns } from '../dist/shared/stream/log/published.js';
import { topicsOf } from '../dist/shared/stream/log/topics.js';
import { sendTable } from '../dist/shared/stream/client/send.js';
import { startCluster } from '../scripts/kafka/cluster.js';
import { timed } from './harness.js';
import { day, salesTable } from './shops.js';

const CLI = join(import.meta.dirname, '../dist/services/cli/main.js');
const REPORT_PEAK = `data:text/javascript,process.on('exit',()=>console.error(JSON.stringify({peak:process.resourceUsage().maxRSS/1024})))`;
const PATIENCE_MS = 30 * 60_000;

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'treecast-bench-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Starts a command. `ended` gives its peak memory in MB, and `lines` fills with its JSON log. */
function start(args, settings, cli = CLI) {
  const text = (value) => (value.constructor === Object ? JSON.stringify(value) : String(value));
  const flags = Object.entries(settings).flatMap(([name, value]) => [`--${kebabCase(name)}`, text(value)]);
  const child = spawn(process.execPath, ['--import', REPORT_PEAK, cli, ...args, ...flags], {
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const kill = () => child.kill('SIGKILL');
  process.on('exit', kill);
  const lines = [];
  createInterface({ input: child.stderr }).on('line', (line) =>
    lines.push(line.startsWith('{') ? JSON.parse(line) : { msg: line }),
  );
  const ended = once(child, 'close').then(([code]) => {
    process.off('exit', kill);
    if (code !== 0)
      throw new Error(
        `treecast ${args.join(' ')} failed:\n${lines
          .slice(-20)
          .map(({ msg }) => msg)
          .join('\n')}`,
      );
    return lines.at(-1).peak;
  });
  return { child, lines, ended };
}

/** Runs a command to its end: `{ seconds, megabytes }`. */
export async function command(args, settings) {
  const { seconds, result: megabytes } = await timed(() => start(args, settings).ended);
  return { seconds, megabytes };
}

export async function until(check, everyMs = 10) {
  for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline; await sleep(everyMs)) {
    const found = await check();
    if (found) return found;
  }
  throw new Error('The stream did not get there in time.');
}

/** Does `work` with the addresses of a real broker: those in KAFKA_BROKERS, or a local one of its own. */
export async function withKafka(work) {
  const cluster = process.env.KAFKA_BROKERS ? undefined : await startCluster();
  try {
    return await work(cluster?.addresses ?? process.env.KAFKA_BROKERS.split(','));
  } finally {
    await cluster?.close();
  }
}

/** A stream under a new name, to feed and to watch. `cli` may name another build to run it. */
export async function openStream(given, cli) {
  const options = { name: `bench-${Date.now()}`, port: 0, ...given };
  const settings = parseSettings(options);
  const log = await openLog(settings);
  const published = new PublishedRuns(log, topicsOf(settings));
  return {
    ...{ log, settings, topics: topicsOf(settings) },
    /** One process for these roles, once it is ready. */
    async start(...roles) {
      const { child, lines, ended } = start(['run', ...roles], options, cli);
      const { url } = await until(() => lines.find((line) => line.url));
      await until(async () => (await fetch(`${url}/readyz`)).ok);
      const metrics = async (...names) => {
        const text = await (await fetch(`${url}/metrics`)).text();
        return names.map((name) =>
          Number(new RegExp(`^(?:treecast_)?${name}\\{.*\\} (.+)$`, 'm').exec(text)?.[1] ?? 0),
        );
      };
      const metric = async (name) => (await metrics(name))[0];
      return { url, lines, metric, metrics, stop: () => (child.kill('SIGTERM'), ended) };
    },
    sendDays: (leaves, from, to, { close = true, bySeries = false } = {}) =>
      sendTable(
        log,
        settings,
        { table: salesTable(leaves, from, to, bySeries), last: day(to - 1) },
        { close, force: true },
      ),
    closeDay: (index) =>
      sendTable(log, settings, { table: salesTable(0, 0, 0), last: day(index) }, { close: true, force: true }),
    /** The record of the first run from that day, once it is committed. */
    runFrom: (index) => until(async () => [await published.last()].find((run) => run?.origin === day(index))),
  };
}
