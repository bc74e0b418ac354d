import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

const PURE = ['numeric', 'calendar', 'hierarchy', 'models', 'reconcile', 'evaluate'];
const SERVICES = ['ingest', 'worker', 'coordinator', 'gateway', 'cli'];

const kafka = { regex: '^kafkajs', message: 'Only shared/log/kafka imports kafkajs.' };
const folders = (names, message) => ({ regex: `^(\\.\\./)+(services/|shared/)?(${names.join('|')})/`, message });
const services = { regex: '/services/', message: 'Imports point downward: shared/ never imports a service.' };

const forbid = (files, ...patterns) => ({ files, rules: { 'no-restricted-imports': ['error', { patterns }] } });

export default defineConfig(
  { ignores: ['dist', '.cache', '.treecast'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: ['error', 'smart'] } },
  { files: ['services/gateway/dashboard/**'], languageOptions: { globals: globals.browser } },
  { files: ['**/*.ts'], extends: [typescript.configs.recommended] },
  {
    files: ['services/**/*.ts', 'shared/**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { '@typescript-eslint/explicit-module-boundary-types': 'error' },
  },

  forbid(['shared/**'], kafka, services),
  forbid(['shared/log/kafka/**'], services),
  forbid(
    PURE.map((name) => `shared/${name}/**`),
    kafka,
    services,
    folders(['engine', 'log', 'table', 'plot', 'config', 'telemetry'], 'A pure folder imports only pure folders.'),
    { regex: '^(node:|piscina|lmdb|pino|prom-client)', message: 'A pure folder has no I/O, clock or threads.' },
  ),
  {
    files: PURE.map((name) => `shared/${name}/**`),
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
