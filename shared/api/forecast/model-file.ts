/**
 * A saved model: `TREECAST`, a CRC-32 of the rest, the length of the history as a double, the history's frames, and
 * then the fits. The history and settings are the model. The fits only save time, and another release ignores them.
 */
import { readFile, rename, rm, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { deserialize, serialize } from 'node:v8';
import { crc32 } from 'node:zlib';
import type { CalendarSpec } from '../../core/calendar/calendar.js';
import { createCalendar } from '../../core/calendar/create-calendar.js';
import { parseSettings, SETTING_GROUPS, type Options } from '../../config/settings.js';
import { messageOf, TreecastError } from '../../core/errors.js';
import { TreeStructure } from '../../core/hierarchy/tree-structure.js';
import { Tree, type TreeParts } from '../../core/hierarchy/tree.js';
import { loadStructure } from '../../input/load-structure.js';
import type { Batch } from '../../engine/batch.js';
import { decodeHistory, encodeHistory } from '../../engine/history/history-format.js';
import { History } from '../../engine/history/history.js';
import { hasFunctions } from '../../engine/model-setup.js';
import { makePlan } from '../../engine/plan.js';

export interface Saved {
  readonly batch: Batch;
  readonly options: Options;
  /** Undefined in low-memory mode. */
  readonly fits: Map<string, Uint8Array> | undefined;
}

interface Header {
  readonly options: Options;
  readonly tree?: Omit<TreeParts, 'parents'> & { readonly parents: number[] };
  readonly calendar: CalendarSpec;
  readonly origin: number;
  /** The Treecast and the V8 that wrote the fits; absent if there are none. */
  readonly fitsBy?: string;
}

const MAGIC = 'TREECAST';
const [CHECKSUM_AT, LENGTH_AT, BODY_AT] = [8, 16, 24];
const { Hierarchy, Data, Series, Forecast, Model, Reconciliation } = SETTING_GROUPS;
const STORED = new Set(
  [Hierarchy, Data, Series, Forecast, Model, Reconciliation].flatMap((group) => Object.keys(group)),
);

/** Rises whenever a model's fits change their shape or meaning. */
const FITS_VERSION = 2;

const release = (): string =>
  `${FITS_VERSION} ${(createRequire(import.meta.url)('#package') as { version: string }).version} ${process.versions.v8}`;

export async function writeModel(path: string, { batch, options, fits }: Saved): Promise<void> {
  if (hasFunctions(batch.plan.models)) {
    throw new TreecastError(
      'BAD_SETTING',
      'A model or transform that was given as functions cannot be saved. Put them in a module, and give its path.',
    );
  }
  const { modelByLevel, modelByNode } = parseSettings(options);
  // Parsed, the two mappings are plain pairs, though they may have been given as Maps.
  const kept = Object.entries({ ...options, modelByLevel, modelByNode }).filter(
    ([name]) => STORED.has(name) && name !== 'tree' && name !== 'threads',
  );
  const tree = batch.structure instanceof TreeStructure ? batch.structure.tree : undefined;
  const header: Header = {
    ...{
      options: Object.fromEntries(kept),
      calendar: batch.calendar.spec,
      origin: batch.origin,
      fitsBy: fits && release(),
    },
    tree: tree && {
      ...{ separator: tree.separator, column: tree.column, parents: [...tree.parents] },
      nodes: tree.nodes.map(({ id, name }) => ({ id, name, attributes: {} })),
    },
  };
  const history = encodeHistory(batch.history.content(), header);
  const bytes = Buffer.concat([Buffer.from(MAGIC), Buffer.alloc(BODY_AT - MAGIC.length), history, serialize(fits)]);
  bytes.writeDoubleLE(history.length, LENGTH_AT);
  bytes.writeUInt32LE(crc32(bytes.subarray(LENGTH_AT)), CHECKSUM_AT);

  const draft = `${path}.${process.pid}.part`;
  try {
    await writeFile(draft, bytes, { flush: true });
    await rename(draft, path);
  } catch (cause) {
    await rm(draft, { force: true }).catch(() => undefined);
    throw new TreecastError('STORAGE', `Cannot write the model to ${path}: ${messageOf(cause)}.`, { cause });
  }
}

export async function readModel(path: string): Promise<Saved> {
  const bytes = await readFile(path).catch((cause: unknown) => {
    throw new TreecastError('BAD_INPUT', `Cannot read the model ${path}: ${messageOf(cause)}.`, { cause });
  });
  if (bytes.toString('latin1', 0, MAGIC.length) !== MAGIC)
    throw new TreecastError('BAD_INPUT', `${path} is not a saved Treecast model.`);
  if (bytes.length < BODY_AT || bytes.readUInt32LE(CHECKSUM_AT) !== crc32(bytes.subarray(LENGTH_AT))) {
    throw new TreecastError(
      'DAMAGED',
      `The model ${path} is damaged or cut short. Restore it from a copy, or fit it again.`,
    );
  }
  const fitsAt = BODY_AT + bytes.readDoubleLE(LENGTH_AT);
  const { content, extra: header } = decodeHistory<Header>(bytes.subarray(BODY_AT, fitsAt), `The model ${path}`);
  const options = {
    ...header.options,
    tree: header.tree && new Tree({ ...header.tree, parents: Int32Array.from(header.tree.parents) }),
  };
  const settings = parseSettings(options);
  const [structure, calendar] = [await loadStructure(settings), createCalendar(header.calendar)];
  const plan = await makePlan(settings, calendar, structure);
  const fits =
    header.fitsBy === release()
      ? (deserialize(bytes.subarray(fitsAt)) as Saved['fits'])
      : header.fitsBy
        ? new Map<string, Uint8Array>()
        : undefined;
  return {
    options,
    fits,
    batch: { structure, calendar, plan, origin: header.origin, history: new History(settings, content), notes: [] },
  };
}
