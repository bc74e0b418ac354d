/**
 * A regressor's text, such as the kind of a promotion, travels as a number that no measurement has. The number follows
 * from the text alone, so that shards and batch agree on it without a shared dictionary.
 */
import { hashText } from '../numeric/hash.js';

const FIRST_CODE = 2 ** 52;
const CODE_COUNT = 2 ** 32;

/** Exact in a double. It is stored with the history, and so is part of the stored format. */
export const categoryCode = (text: string): number => FIRST_CODE + hashText(text.normalize());

export const isCategory = (value: number): boolean => value >= FIRST_CODE && value < FIRST_CODE + CODE_COUNT;
