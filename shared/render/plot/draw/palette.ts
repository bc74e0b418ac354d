export const INK = '#17232a';
export const QUIET = '#56666f';
export const RULE = '#e1e6e9';
export const TINT = '#f4f6f7';
export const ACCENT = '#0b6e75';
export const CONTRAST = '#b8590a';

export const DASHES = '5 3';

/** For models and levels. Neighbours differ in lightness too, for readers who tell few hues apart. */
export const COLORS: readonly string[] = [
  ...[ACCENT, '#e08a1e', '#5b4bb7', '#56b4e9'],
  ...['#bd2c36', '#7fb441', '#8a5a3c', '#e58ac0'],
];
