import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import asc from 'assemblyscript/asc';

/** The WebAssembly module that products.as compiles to, in base 64. */
export async function compileProducts() {
  const source = readFileSync(join(import.meta.dirname, 'products.as'), 'utf8');
  const options = { optimizeLevel: 3, enable: ['simd'], runtime: 'stub', noAssert: true };
  const { binary, error, stderr } = await asc.compileString(source, options);
  if (error) throw new Error(stderr.toString(), { cause: error });
  return Buffer.from(binary).toString('base64');
}
