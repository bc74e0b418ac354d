import fc from 'fast-check';
import { expect, it } from 'vitest';
import { ByteCodes } from '../../shared/table/arrow/byte-codes.js';

it('gives texts that differ in any one byte their own codes', () => {
  const text = fc.tuple(fc.nat(20), fc.nat(20)).map(([before, after]) => `${'a'.repeat(before)}b${'a'.repeat(after)}`);
  const property = fc.property(
    fc.array(fc.oneof(text, fc.constantFrom('', 'é', 'a', 'aa')), { size: 'large' }),
    fc.boolean(),
    (given, isNarrow) => {
      const texts = given.flatMap((text, at) => Array(1 + (at % 3)).fill(text));
      const bytes = Buffer.from(texts.join(''));
      const offsets = texts.reduce((ends, next) => [...ends, ends.at(-1) + Buffer.byteLength(next)], [0]);
      const codes = new Int32Array(texts.length);
      // One slot, so that every text meets the one before it.
      new ByteCodes(bytes, 0, (from, to) => texts.indexOf(bytes.toString('utf8', from, to))).fill(
        codes,
        isNarrow ? Int32Array.from(offsets) : offsets,
      );
      expect([...codes]).toEqual(texts.map((given) => texts.indexOf(given)));
    },
  );
  fc.assert(property, { seed: 1 });
});
