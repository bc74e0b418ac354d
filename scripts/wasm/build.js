// Writes the compiled kernel into the source tree, so that users need no compiler and the library reads no file.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compileProducts } from './compile.js';

const lines = (await compileProducts()).match(/.{1,112}/g).map((line) => `  '${line}',\n`);
writeFileSync(
  join(import.meta.dirname, '../../shared/core/numeric/products-wasm.ts'),
  `/** Generated from scripts/wasm/products.as by \`node scripts/wasm/build.js\`: a WebAssembly module, in base 64. */
export const PRODUCTS_WASM = [
${lines.join('')}].join('');
`,
);
