declare module 'lz4js' {
  /** Returns the position in `target` after the last byte written. */
  export function decompressBlock(
    source: Uint8Array,
    target: Uint8Array,
    from: number,
    length: number,
    at: number,
  ): number;
}
