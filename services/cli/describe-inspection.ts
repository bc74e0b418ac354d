import { writeFile } from 'node:fs/promises';
import { stringify } from 'yaml';
import { messageOf, TreecastError } from '../../shared/core/errors.js';
import type { Inspection } from '../../shared/stream/inspect/inspect.js';
import type { Proposal } from '../../shared/stream/inspect/propose.js';
import { count, harmless, listCounts, say } from './terminal.js';

const SHOWN = { fields: 40, rows: 10, rejections: 5 };

export function describeInspection(found: Inspection): string {
  const { topic, records, formats, fields, rows, rejections, proposal } = found;
  if (records === 0) return `${topic} has no records to read.`;
  const outcome = [
    `${count(found.accepted, 'row')} accepted`,
    ...(found.removals > 0 ? [count(found.removals, 'removal')] : []),
    `${count(found.filtered)} filtered out`,
    `${count(found.rejected)} rejected`,
  ];
  const shownRows = rows.slice(0, SHOWN.rows);
  const sections = [
    [`Read ${count(records, 'record')} of ${topic}: ${listCounts(formats)}.`],
    fields.length > 0
      ? ['Fields', ...aligned(fields.slice(0, SHOWN.fields).map(({ path, examples }) => [path, examples.join(', ')]))]
      : [],
    [
      `With ${proposal?.isTried ? 'the proposed' : 'these'} settings: ${outcome.join(', ')}.`,
      ...(rows.length > 0
        ? aligned([Object.keys(rows[0]), ...shownRows.map((row) => Object.values(row).map(cellText))])
        : []),
    ],
    rejections
      .filter(({ reason }, at) => rejections.findIndex((other) => other.reason === reason) === at)
      .slice(0, SHOWN.rejections)
      .map(({ partition, offset, reason }) => `Rejected, partition ${partition} offset ${offset}: ${reason}`),
    proposal ? ['Proposed settings', yamlOf(proposal).trimEnd().replace(/^/gm, '  ')] : [],
  ];
  return harmless(sections.flatMap((lines) => (lines.length > 0 ? lines.join('\n') : [])).join('\n\n'));
}

export async function saveProposal({ proposal }: Inspection, path: string): Promise<void> {
  if (!proposal) return say(`No settings were proposed, so ${path} was not written.`);
  await writeFile(path, yamlOf(proposal), { flag: 'wx' }).catch((cause: NodeJS.ErrnoException) => {
    const problem = cause.code === 'EEXIST' ? 'it exists, and is never overwritten' : messageOf(cause);
    throw new TreecastError('BAD_SETTING', `Cannot write ${path}: ${problem}.`, { cause });
  });
  say(`Wrote ${path}. Check it, then start with: treecast run -c ${path}`);
}

/** A line break in a field's name must not end a comment. */
const yamlOf = ({ settings, advice }: Proposal): string =>
  stringify(settings) + advice.map((line) => `# ${line.replace(/\p{Cc}/gu, ' ')}\n`).join('');

const cellText = (cell: unknown): string => (Number.isNaN(cell) ? '' : String(cell));

function aligned(rows: readonly (readonly string[])[]): string[] {
  const widths = rows[0].map((_, at) => Math.max(...rows.map((row) => row[at].length)));
  return rows.map((row) => `  ${row.map((cell, at) => cell.padEnd(widths[at])).join('  ')}`.trimEnd());
}
