import { execFile, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const POM = fileURLToPath(new URL('pom.xml', import.meta.url));
const COPY_JARS = 'org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy-dependencies';
const LEAST_JAVA = 17;

// Later releases can leave a transaction hanging when a lone broker is killed: see docs/kafka.md.
export const KAFKA_VERSION = process.env.KAFKA_VERSION || '4.0.2';
export const JAVA = process.env.JAVA_HOME ? join(process.env.JAVA_HOME, 'bin', 'java') : 'java';

const folderFor = (name, pom) =>
  join(
    process.env.XDG_CACHE_HOME || join(homedir(), '.cache'),
    'treecast',
    `${name}-${KAFKA_VERSION}-${createHash('sha256').update(readFileSync(pom)).digest('hex').slice(0, 8)}`,
  );

/** Why no broker can run on this machine, or undefined if one can. */
export function missingTool() {
  const { stderr } = spawnSync(JAVA, ['-XX:-UsePerfData', '-version'], { encoding: 'utf8' });
  const version = /version "(?:1\.)?(\d+)/.exec(stderr ?? '')?.[1];
  if (!(version >= LEAST_JAVA)) {
    const found = version ? `${JAVA} is Java ${version}` : `${JAVA} was not found`;
    return `Kafka needs Java ${LEAST_JAVA} or later, and ${found}. Install it, or point JAVA_HOME at it.`;
  }
  if (!existsSync(folderFor('kafka', POM)) && spawnSync('mvn', ['--version']).status !== 0) {
    return "Maven fetches Kafka's jars the first time, and mvn was not found. Install Maven.";
  }
  return undefined;
}

/** The broker's class path. The first call on a machine downloads about 45 MB. */
export async function installKafka(onDownload, signal) {
  const problem = missingTool();
  if (problem) throw new Error(problem);
  return join(await fetchJars('kafka', POM, onDownload, signal), '*');
}

/** The folder that holds the dependencies of `pom`, which are downloaded the first time. */
export async function fetchJars(name, pom, onDownload, signal) {
  const folder = folderFor(name, pom);
  if (!existsSync(folder)) {
    onDownload?.(folder);
    mkdirSync(dirname(folder), { recursive: true });
    // The folder gets its name only when whole, so an interrupted or concurrent download harms nothing.
    const partial = mkdtempSync(`${folder}.partial-`);
    try {
      const options = [
        '-B',
        '-q',
        '-f',
        pom,
        COPY_JARS,
        '-DincludeScope=runtime',
        `-Dkafka.version=${KAFKA_VERSION}`,
        `-DoutputDirectory=${partial}`,
      ];
      await promisify(execFile)('mvn', options, { signal });
      renameSync(partial, folder);
    } catch (cause) {
      const said = cause.stdout?.split('\n').find((line) => line.includes('ERROR')) ?? cause.message;
      if (!existsSync(folder)) throw new Error(`Maven could not fetch the jars of ${name}: ${said}`, { cause });
    } finally {
      rmSync(partial, { recursive: true, force: true });
    }
  }
  return folder;
}
