import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';

const ROOT = join(import.meta.dirname, '../..');
const files = ['services', 'shared'].flatMap((folder) =>
  readdirSync(join(ROOT, folder), { recursive: true }).flatMap((name) =>
    /(?<!\.d)\.ts$/.test(name) ? join(folder, name) : [],
  ),
);

/** What each file imports: other source files by their path, and packages by name. */
function graphOf(pattern) {
  const targetOf = (file, name) => (name.startsWith('.') ? join(dirname(file), name.replace(/\.js$/, '.ts')) : name);
  return new Map(
    files.map((file) => [
      file,
      [...readFileSync(join(ROOT, file), 'utf8').matchAll(pattern)].map((match) => targetOf(file, match[1])),
    ]),
  );
}

function reachable(graph, ...starts) {
  const found = new Set(starts);
  for (const file of found) for (const target of graph.get(file) ?? []) found.add(target);
  return found;
}

const everything = graphOf(/(?:from |import\()'([^']+)'/g);
const atLoad = graphOf(/^(?:import|export) (?!type )[^;]*?from '([^']+)'/gm);

describe('imports', () => {
  it('never run in a circle, those of types included', () => {
    expect(files.filter((file) => reachable(everything, ...everything.get(file)).has(file))).toEqual([]);
  });

  it('reach every source file from the library, the command, the dashboard or a pool thread', () => {
    const commands = files.filter((file) => file.startsWith('services/cli/commands/'));
    const used = reachable(
      everything,
      'shared/index.ts',
      'services/index.ts',
      'services/cli/main.ts',
      'shared/engine/pool-thread.ts',
      'services/gateway/dashboard/main.ts',
      ...commands,
    );
    expect(files.filter((file) => !used.has(file))).toEqual([]);
  });

  it('load no heavy package with the library', () => {
    const packages = [...reachable(atLoad, 'shared/index.ts')].filter(
      (name) => !atLoad.has(name) && !name.startsWith('node:'),
    );
    expect(packages).toContain('zod');
    expect(
      packages.filter((name) =>
        /kafkajs|fastify|lmdb|pino|prom-client|piscina|arrow|plot|linkedom|avsc|protobufjs/.test(name),
      ),
    ).toEqual([]);
  });
});
