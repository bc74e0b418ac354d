/** Models and transforms that a program gives as functions. They have no path and no text, so they go by identity. */

/** Whether `value` is such a model or transform, and not a name with options. */
export const isFunctions = (value: unknown): value is { readonly name?: unknown } =>
  typeof value === 'object' &&
  value !== null &&
  ['create', 'fit', 'forecast', 'forward', 'inverse'].some((name) => typeof Reflect.get(value, name) === 'function');

/** As tables and messages show it. */
export const nameOfFunctions = ({ name }: { readonly name?: unknown }): string =>
  typeof name === 'string' ? name : 'custom';

const identities = new WeakMap<object, number>();
let count = 0;

/** A text that only this object has, to stand for it in the keys of caches. */
export function identityOf(functions: object): string {
  if (!identities.has(functions)) identities.set(functions, ++count);
  return `${nameOfFunctions(functions)}#${identities.get(functions)}`;
}
