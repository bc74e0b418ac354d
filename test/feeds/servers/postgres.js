/** A Postgres with logical decoding, on loopback, in a temporary folder. */
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort, HOST } from '../../../scripts/kafka/ports.js';
import { until } from './java.js';

/** Debian keeps the server's programs off the path. */
const DEBIAN = '/usr/lib/postgresql';
const program = (name) => (existsSync(DEBIAN) ? join(DEBIAN, readdirSync(DEBIAN).at(-1), 'bin', name) : name);
const NOBODY = 65_534;

export async function startPostgres() {
  const folder = mkdtempSync(join(tmpdir(), 'treecast-postgres-'));
  // Postgres refuses to run as root.
  const user = process.getuid() === 0 ? { uid: NOBODY, gid: NOBODY } : {};
  if (user.uid) chownSync(folder, NOBODY, NOBODY);
  const options = { ...user, cwd: folder, stdio: 'ignore' };
  execFileSync(program('initdb'), ['-D', 'data', '-U', 'postgres', '-A', 'trust', '-E', 'UTF8', '--no-sync'], options);
  const port = await freePort(new Set());
  const server = spawn(
    program('postgres'),
    ['-D', 'data', '-h', HOST, '-p', port, '-k', '', '-F', '-c', 'wal_level=logical'],
    options,
  );
  const quit = () => server.kill('SIGQUIT');
  process.on('exit', quit);
  const address = ['-h', HOST, '-p', port, '-U', 'postgres'];
  await until('Postgres', () => spawnSync(program('pg_isready'), address).status === 0);
  return {
    host: HOST,
    port,
    /** Each statement is a transaction of its own. Returns what they print. */
    sql: (input) =>
      execFileSync(program('psql'), [...address, '-qAtX', '-v', 'ON_ERROR_STOP=1'], { input, encoding: 'utf8' }),
    async close() {
      quit();
      await once(server, 'exit');
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
