/** The search box, and the keys that lead from it through a list of nodes. */
import { find, on } from './dom.js';
import { currentPlace, linkTo } from './place.js';
import { state } from './state.js';
import { loadPage } from './sync.js';

const TYPING_MS = 150;
const RESULTS = '.nodes tbody a';

export const searchBox = find<HTMLInputElement>('#search input');
let typing: ReturnType<typeof setTimeout> | undefined;

/** Drops what is being typed, for the words in the address. */
export function resetSearch(): void {
  clearTimeout(typing);
  searchBox.value = currentPlace().q ?? '';
}

/**
 * A search is one step in the history, however many letters it has, and emptying it goes back to where it began.
 * Resolves to whether its results are on show.
 */
async function showSearch(): Promise<boolean> {
  clearTimeout(typing);
  const [{ q, level }, words] = [currentPlace(), searchBox.value];
  if (!words && q === undefined) return false;
  if (!words && (history.state as { isSearch?: true } | null)?.isSearch) {
    history.back();
    return false;
  }
  if (q === undefined) history.pushState({ isSearch: true }, '', linkTo({ q: words }));
  else history.replaceState(history.state, '', linkTo({ q: words, level }));
  return loadPage();
}

on('input', '#search', () => {
  clearTimeout(typing);
  typing = setTimeout(() => void showSearch(), TYPING_MS);
});

on('submit', '#search', async (event) => {
  event.preventDefault();
  if (searchBox.value && (await showSearch())) document.querySelector<HTMLElement>(RESULTS)?.click();
});

on('keydown', 'html', (event) => {
  const { key, target } = event;
  if (event.ctrlKey || event.metaKey || event.altKey || document.querySelector('dialog[open]')) return;
  const links = [searchBox, ...document.querySelectorAll<HTMLElement>(RESULTS)];
  const at = links.findIndex((link) => link === target);
  const next = at >= 0 && links[at + ({ ArrowDown: 1, ArrowUp: -1 }[key] ?? NaN)];
  if (key === '/' && !(target instanceof HTMLInputElement)) searchBox.select();
  else if (next && (next !== searchBox || state.page?.found)) next.focus();
  else return;
  event.preventDefault();
});
