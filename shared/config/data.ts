import { z } from 'zod';
import type { Unit } from '../core/calendar/calendar.js';
import { text, toggle } from './fields.js';

/** How tables are read and written, and how their times become periods. */
export const dataSettings = {
  time: z.string().optional().describe('the time column (default: ds)'),
  value: z.string().optional().describe('the value column (default: y)'),
  frequency: text<Unit>()
    .optional()
    .describe('15min, hour, day, week, month, quarter, year, a multiple, a pandas alias, or step (default: inferred)'),
  timeZone: z.string().default('UTC').describe('the IANA zone in which days begin'),
  weekStart: text().optional().describe("a week's first day (default: monday, or the weekday of weekly data)"),
  fiscalYearStart: text().optional().describe("a year's first month, by name or number (default: january)"),
  dateOrder: z
    .enum(['dmy', 'mdy', 'ymd'])
    .optional()
    .describe('how to read 01/02/2020: dmy, mdy or ymd (default: from the whole column)'),
  decimal: z
    .enum(['point', 'comma', '.', ','])
    .optional()
    .describe('the decimal mark of input: point or comma (default: from the whole file)'),
  delimiter: z
    .string()
    .regex(/^([^"\r\n]|tab|\\t)$/, 'expected one character, or tab')
    .optional()
    .describe('what separates the cells of input: a character, or tab (default: detected)'),
  encoding: z.string().optional().describe('the encoding of input, such as shift_jis (default: detected)'),
  sheet: text().optional().describe("a workbook's sheet, by name or number, or all (default: the first that fits)"),
  layout: z
    .enum(['long', 'wide'])
    .optional()
    .describe('long (a row an observation) or wide (a column a series, or a period) (default: detected)'),
  empty: z
    .enum(['unknown', 'zero'])
    .optional()
    .describe('what an empty value cell in a table means: unknown or zero (default: unknown)'),
  format: z
    .enum(['csv', 'tsv', 'json', 'jsonl', 'parquet', 'arrow', 'xlsx'])
    .optional()
    .describe('the format of output: csv, tsv, json, jsonl, parquet, arrow or xlsx (default: by extension, else csv)'),
  formulaGuard: toggle()
    .default(true)
    .describe("in CSV and TSV, put ' before text that a spreadsheet would run, and take it off when reading"),
};
