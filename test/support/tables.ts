import Papa from 'papaparse';

/** CSV text as objects of strings, read by a parser that is not the product's own reader. */
export const parseCsv = (text) => Papa.parse(text, { header: true, skipEmptyLines: true }).data;

export const toCsv = (rows) => `${Papa.unparse(rows, { newline: '\n' })}\n`;
