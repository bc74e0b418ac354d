import { createHash } from 'node:crypto';

/** Settings by name, each as short text: enough to compare two processes and to say how they differ. */
export type Fingerprint = Readonly<Record<string, string>>;

const MAX_SHOWN = 200;

export function fingerprintOf(settings: object): Fingerprint {
  const entries = Object.entries(settings).flatMap(([name, value]) => {
    const text = JSON.stringify(value, withSortedKeys) as string | undefined;
    if (text === undefined) return [];
    return [
      [
        name,
        text.length <= MAX_SHOWN ? text : `#${createHash('sha256').update(text).digest('hex').slice(0, 16)}`,
      ] as const,
    ];
  });
  return Object.fromEntries(entries);
}

function withSortedKeys(_: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** Such as `horizon is 8 here and 12 in the coordinator`; '' if the two agree. */
export function describeDifferences(here: Fingerprint, there: Fingerprint, whereThere: string): string {
  return Object.keys({ ...here, ...there })
    .filter((name) => here[name] !== there[name])
    .map((name) => `${name} is ${here[name] ?? 'not set'} here and ${there[name] ?? 'not set'} ${whereThere}`)
    .join('; ');
}
