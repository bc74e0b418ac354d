import { readFile } from 'node:fs/promises';
import { messageOf, TreecastError } from '../core/errors.js';
import { settingsSchema } from './settings.js';

type Given = Record<string, unknown>;

export const kebabCase = (name: string): string => name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);

const variableOf = (setting: string): string => `TREECAST_${kebabCase(setting).replaceAll('-', '_').toUpperCase()}`;

/**
 * The settings that the user gave, not yet checked. Flags win over `TREECAST_*` variables, and those over the file.
 * Other `TREECAST_*` variables are left alone: they may hold secrets, or belong to a script.
 */
export async function gatherOptions(flags: Given, environment: NodeJS.ProcessEnv, file?: string): Promise<Given> {
  const path = file ?? environment.TREECAST_CONFIG;
  const options = path ? await readSettingsFile(path) : {};
  for (const setting of Object.keys(settingsSchema.shape)) {
    const given = flags[setting] ?? (environment[variableOf(setting)] || undefined);
    if (given === undefined) continue;
    const structured = typeof given === 'string' && /^(\[.*\]|\{.*\})$/s.test(given.trim());
    options[setting] = structured ? await parseYaml(given, setting) : given;
  }
  return options;
}

async function readSettingsFile(path: string): Promise<Given> {
  const bytes = await readFile(path).catch((cause: unknown) => {
    throw new TreecastError('BAD_SETTING', `Cannot read the settings file ${path}: ${messageOf(cause)}.`, { cause });
  });
  const encoding = bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8';
  const content = (await parseYaml(new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, '\n'), path)) ?? {};
  if (typeof content !== 'object' || Array.isArray(content)) {
    throw new TreecastError('BAD_SETTING', `${path} must hold lines of the form "setting: value".`);
  }
  return Object.fromEntries(Object.entries(content).filter(([, value]) => value !== null));
}

async function parseYaml(text: string, place: string): Promise<unknown> {
  const { parse } = await import('yaml');
  try {
    return parse(text, { logLevel: 'error' });
  } catch (cause) {
    // Only the first line: the rest quotes the source, which may be long.
    const problem = messageOf(cause).split('\n')[0].replace(/:$/, '');
    throw new TreecastError('BAD_SETTING', `${place} is not valid YAML: ${problem}.`, { cause });
  }
}
