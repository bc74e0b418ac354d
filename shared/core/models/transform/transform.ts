import type { ModelContext } from '../model.js';

/** A pair of increasing functions, each the inverse of the other. */
export interface Scale {
  forward(value: number): number;
  inverse(value: number): number;
}

/** A family of scales. The member that a series gets is named by a few numbers, which its fit keeps. */
export interface Transform {
  /** Ends a model's label: `ets(A,N,A)+log`. */
  readonly name: string;
  /** Undefined if the series has values that the transform cannot take. */
  choose(values: Float64Array, context: ModelContext): number[] | undefined;
  scale(parameters: readonly number[]): Scale;
}
