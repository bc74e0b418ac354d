/** The report's page: one file, whose policy forbids it every request and every script but its own. */
import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { markup, Markup } from '../plot/draw/markup.js';
import type { ReportContent } from './content.js';
import { accuracySection } from './sections/accuracy.js';
import { forecastSection } from './sections/forecasts.js';
import { lookupNodes, lookupSection } from './sections/lookup.js';
import { methodSection } from './sections/method.js';
import { overview } from './sections/overview.js';
import { searchSection } from './sections/search.js';

const STYLE = new URL('assets/report.css', import.meta.url);
/** assets/lookup.js, joined with what it imports. */
const scriptPath = (): string => createRequire(import.meta.url).resolve('#browser/lookup.js');

export async function pageOf(findings: ReportContent): Promise<string> {
  const { title, scene, accuracy, search } = findings;
  const [style, script] = await Promise.all([readFile(STYLE, 'utf8'), readFile(scriptPath(), 'utf8')]);
  const hash = createHash('sha256').update(script).digest('base64');
  const held = lookupNodes(scene);
  const sections = [
    { id: 'forecasts', name: 'Forecasts', content: forecastSection(scene, held.nodes) },
    { id: 'lookup', name: 'Look up a series', content: scene.nodes.ids.length > 1 && lookupSection(findings, held) },
    { id: 'accuracy', name: 'Accuracy', content: accuracySection(accuracy) },
    { id: 'search', name: 'Model search', content: search && searchSection(search) },
    { id: 'method', name: 'How it was made', content: methodSection(findings) },
  ].filter(({ content }) => content);
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-${hash}'">
<link rel="icon" href="data:,">
<title>${title}</title>
<style>${new Markup(style)}</style>
</head>
<body>
<header>
<h1>${title}</h1>
${overview(findings)}
<nav>${sections.map(({ id, name }) => markup`<a href="#${id}">${name}</a>`)}</nav>
</header>
<main>
${sections.map(({ id, name, content }) => markup`<section id="${id}"><h2>${name}</h2>\n${content}</section>\n`)}
</main>
${scene.nodes.ids.length > 1 && markup`<script type="module">${new Markup(script)}</script>`}
</body>
</html>
`.source;
}
