/** The report's page: one file, whose policy forbids it every request and every script but its own. */
import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { markup, Markup } from '../plot/draw/markup.js';
import type { ReportContent } from './content.js';
import { accuracySection } from './sections/accuracy.js';
import { forecastSection } from './sections/forecasts.js';
import { lookupNodes, lookupSection } from './sections/lookup.js';
import { methodSection } from './sections/method.js';
import { overview } from './sections/overview.js';
import { searchSection } from './sections/search.js';

/** A browser hashes a script with its line ends made plain, whatever a checkout did to them. */
const asset = async (name: string): Promise<string> =>
  (await readFile(new URL(`assets/${name}`, import.meta.url), 'utf8')).replaceAll('\r\n', '\n');

export async function pageOf(findings: ReportContent): Promise<string> {
  const { title, scene, accuracy, search } = findings;
  const [style, script] = await Promise.all([asset('report.css'), asset('lookup.js')]);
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
