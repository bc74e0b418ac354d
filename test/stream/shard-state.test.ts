import { expect, it } from 'vitest';
import { ShardState } from '../../shared/stream/shard-state.js';
import { parseSettings } from '../../shared/config/settings.js';
import { Backlog } from '../../shared/stream/runner/backlog.js';
import { valueName } from '../../shared/stream/messages.js';
import { encodeRows } from '../../shared/stream/payloads.js';
import { defineStream } from '../../shared/stream/stream.js';

it('takes a batch in once, though it lies behind one that was held back', async () => {
  const [period, amount, offset] = [1, 5, 0].map((cell) => Float64Array.of(cell));
  const value = encodeRows({ leaves: ['a'], leaf: Int32Array.of(0), period, value: amount, offset, regressors: [] });
  const backlog = new Backlog(async function* () {}, Infinity, 0);
  backlog.add(
    [0, 1].map((partition) => ({ offset: partition, key: `${valueName('rows', partition, 1)}#last`, value })),
  );
  const shard = new ShardState(await defineStream(parseSettings({ levels: 'shop', frequency: 'step' })), undefined);
  const advance = (cut, offset) => shard.advance({ barrier: offset, cut, maxSeries: 9, bounds: {} }, offset, backlog);

  expect(await advance([0, 1], 2)).toMatchObject({ applied: 1 });
  expect(await advance([1, 1], 3)).toMatchObject({ applied: 1 });
});
