import type * as MlMatrix from 'ml-matrix';

export function loadMlMatrix(): typeof MlMatrix;
