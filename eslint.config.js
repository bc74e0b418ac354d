import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** Each imports only those before it. */
const LAYERS = ['core', 'config', 'table', 'input', 'engine', 'api', 'render', 'stream'];
const SERVICES = ['ingest', 'worker', 'coordinator', 'gateway', 'cli'];

const kafka = { regex: '^kafkajs', message: 'Only shared/stream/log/kafka imports kafkajs.' };
const folders = (names, message) => ({ regex: `^(\\.\\./)+(services/|shared/)?(${names.join('|')})/`, message });
const services = { regex: '/services/', message: 'Imports point downward: shared/ never imports a service.' };
const upward = (layer) => ({
  regex: `^(\\.\\./)+(${[...LAYERS.slice(LAYERS.indexOf(layer) + 1).map((later) => `${later}/`), 'index\\.js'].join('|')})`,
  message: `${layer} imports only the layers before it: ${LAYERS.join(', ')}.`,
});

const forbid = (files, ...patterns) => ({ files, rules: { 'no-restricted-imports': ['error', { patterns }] } });

export default defineConfig(
  { ignores: ['dist', '.cache', '.treecast'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: ['error', 'smart'] } },
  { files: ['**/*.ts'], extends: [typescript.configs.recommended] },
  {
    files: ['services/**/*.ts', 'shared/**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { '@typescript-eslint/explicit-module-boundary-types': 'error' },
  },

  LAYERS.map((layer) => forbid([`shared/${layer}/**`], kafka, services, upward(layer))),
  forbid(['shared/stream/log/kafka/**'], services, upward('stream')),
  forbid(['shared/engine/**'], kafka, services, upward('engine'), {
    regex: '^node:fs',
    message: 'The engine opens no files: input reads them.',
  }),
  forbid(['shared/core/**'], kafka, services, upward('core'), {
    regex: '^(node:|piscina|lmdb|pino|prom-client)',
    message: 'The core has no I/O, clock or threads.',
  }),
  {
    files: ['shared/core/**'],
    rules: {
      'no-restricted-globals': ['error', 'process', 'performance', 'setTimeout', 'console'],
      'no-restricted-properties': [
        'error',
        { object: 'Date', property: 'now' },
        { object: 'Math', property: 'random' },
      ],
    },
  },
  forbid(['services/cli/**'], kafka),
  SERVICES.filter((name) => name !== 'cli').map((name) =>
    forbid(
      [`services/${name}/**`],
      kafka,
      folders(
        SERVICES.filter((other) => other !== name),
        'No service imports another.',
      ),
    ),
  ),
);
