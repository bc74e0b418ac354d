import { z } from 'zod';
import { parseOptions } from '../core/options.js';
import { adjustSettings } from './adjust.js';
import { backtestSettings, scoreSettings, searchSettings } from './backtest.js';
import { dataSettings } from './data.js';
import { feedSettings, topicSettings, withImpliedUpsert } from './feed.js';
import { hierarchySettings } from './hierarchy.js';
import { httpSettings } from './http.js';
import { logSettings } from './log.js';
import { modelSettings } from './model.js';
import { reconcileSettings } from './reconcile.js';
import { forecastSettings, seriesSettings } from './series.js';
import { serviceSettings, streamSettings } from './stream.js';

/** The settings by subject. `--help` shows the groups that a command reads, under these headings. */
export const SETTING_GROUPS = {
  Hierarchy: hierarchySettings,
  Data: dataSettings,
  Feed: feedSettings,
  Series: seriesSettings,
  Forecast: forecastSettings,
  Model: modelSettings,
  Reconciliation: reconcileSettings,
  Adjustment: adjustSettings,
  Backtest: backtestSettings,
  Score: scoreSettings,
  Search: searchSettings,
  Log: logSettings,
  Stream: streamSettings,
  Topics: topicSettings,
  Service: serviceSettings,
  HTTP: httpSettings,
};

export type SettingGroup = keyof typeof SETTING_GROUPS;

/** The one schema behind `treecast.yaml`, flags, `TREECAST_*` variables and library options. */
export const settingsSchema = z.strictObject({
  ...hierarchySettings,
  ...dataSettings,
  ...feedSettings,
  ...seriesSettings,
  ...forecastSettings,
  ...modelSettings,
  ...reconcileSettings,
  ...adjustSettings,
  ...backtestSettings,
  ...scoreSettings,
  ...searchSettings,
  ...logSettings,
  ...streamSettings,
  ...topicSettings,
  ...serviceSettings,
  ...httpSettings,
});

/** Settings as a user gives them: all optional. */
export type Options = z.input<typeof settingsSchema>;

/** Settings once checked, with defaults filled in and durations in milliseconds. */
export type Settings = z.output<typeof settingsSchema>;

export function parseSettings(options: unknown = {}): Settings {
  return withImpliedUpsert(parseOptions(settingsSchema, options));
}
