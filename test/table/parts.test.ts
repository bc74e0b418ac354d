import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { gzipSync } from 'node:zlib';
import { strToU8, zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { readTable } from '../../shared/table/read-table.js';
import { scratch } from '../support/cli.js';
import { fileOf, rowsOf } from '../support/reading.js';

const PARTS = {
  'store=007/part-0.csv': 'ds,y\n1,5\n',
  'store=007/part-1.csv': 'ds,y\n',
  'store=A%2FB/part-0.csv': 'Y;DS\n6,5;1\n',
  'store=__HIVE_DEFAULT_PARTITION__/000000_0': '{"ds":1,"y":7}\n',
  'store=007/.part-0.csv.crc': 'x',
  _SUCCESS: '',
  'README.txt': 'About',
};
const REQUEST = { text: ['store', 'ds'], numbers: ['y'] };

function folderOf(files) {
  const path = scratch();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(path(name)), { recursive: true });
    writeFileSync(path(name), content);
  }
  return path;
}

const zipOf = (files) =>
  zipSync(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, strToU8(text)])));

test.each([
  ['folder', () => folderOf(PARTS)()],
  ['zip', () => fileOf(zipOf(PARTS), 'data.zip')],
])("a %s of parts is one table, with Hive's partition columns", async (_, sourceOf) => {
  const rows = await rowsOf(sourceOf(), REQUEST);
  expect(rows.sort((a, b) => a.y - b.y)).toEqual([
    { store: '007', ds: '1', y: 5 },
    { store: 'A/B', ds: '1', y: 6.5 },
    { store: null, ds: '1', y: 7 },
  ]);
});

test('several files are one table, whose errors name their own file', async () => {
  const path = folderOf({ 'a.csv': 'ds,y\n1,5\n', 'b.gz': gzipSync('ds,y\n2,6\n'), 'c.csv': 'ds,units\n3,7\n' });
  const { table, place, notes } = await readTable([path('a.csv'), path('b.gz')], {}, { numbers: ['y'] });
  expect([[...table.columns[0].values], notes]).toEqual([[5, 6], ['Read 2 files as one table.']]);
  expect(place(1)).toMatch(/b\.gz, line 2$/);
  await expect(rowsOf(path(), { numbers: ['y'] })).rejects.toThrow(/c\.csv: there is no column "y"/);
  await expect(rowsOf([path(), path('a.csv')])).rejects.toThrow(/is given twice/);
});

test('a Delta table is refused, since its folder holds old rows too', async () => {
  await expect(rowsOf(folderOf({ '_delta_log/0.json': '{}', 'part-0.csv': 'y\n1\n' })())).rejects.toThrow(/Delta/);
});

test('a line or an unpacked size past its limit is refused', async () => {
  const line = fileOf(gzipSync(Buffer.alloc(2 ** 26, 'a')), 'data.gz');
  await expect(rowsOf(line)).rejects.toThrow(/a line may be 32 MB/);
  const zip = Buffer.from(zipSync({ 'a.csv': strToU8('y\n1\n') }, { level: 0 }));
  zip.writeUInt32LE(2 ** 31, zip.indexOf('PK\x01\x02') + 24);
  await expect(rowsOf(fileOf(zip))).rejects.toThrow(/over 1 GB once unpacked/);
});
