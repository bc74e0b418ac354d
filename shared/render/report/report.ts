import { z } from 'zod';
import { withExecutor } from '../../engine/executor.js';
import { Report } from '../plot/document.js';
import { sceneFields, type SceneOptions } from '../plot/options.js';
import { parseOwnOptions, tableField } from '../../api/own-options.js';
import type { Data } from '../../table/table-result.js';

export interface ReportOptions extends SceneOptions {
  /** Scores by level, as `backtest` gives them; or false for none. By default, forecasts made here are backtested. */
  readonly backtest?: Data | false;
  /** The summary of `tune`. Its result also brings the winner's forecasts and scores, unless others are given. */
  readonly search?: Data;
}

export const reportFields = {
  ...sceneFields,
  backtest: z.union([z.literal(false), tableField]).optional(),
  search: tableField.optional(),
};

/** One HTML page for a planner, which needs no network. `data` is as for `plot`. */
export async function report(data: Data | undefined, options: ReportOptions = {}): Promise<Report> {
  const { signal, onProgress, executor: given, ...rest } = options;
  const { own, settings } = parseOwnOptions(reportFields, rest);
  const written = Object.fromEntries(Object.entries(rest).filter(([name]) => !Object.hasOwn(reportFields, name)));
  const threads = own.forecasts === undefined ? settings.threads : 1;
  return withExecutor({ executor: given, threads }, async (executor) => {
    const [{ gather }, { pageOf }] = await Promise.all([import('./gather.js'), import('./page.js')]);
    const findings = await gather({ data, ...own }, settings, written, { signal, onProgress, executor });
    return new Report(await pageOf(findings), findings.notes);
  });
}
