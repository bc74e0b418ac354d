/** Elements are built, never parsed, so no id can become markup. */

/** @typedef {Node | string | false | null | undefined | { readonly [at: number]: Child, length: number }} Child */
/** @typedef {Record<string, string | number | boolean | undefined>} Attributes */

const SVG_TAGS = new Set(['svg', 'g', 'path', 'line', 'rect', 'circle', 'text']);

/** @type {(child: Child) => Node[]} */
function nodesOf(child) {
  if (!child) return [];
  if (typeof child === 'string') return [new Text(child)];
  return child instanceof Node ? [child] : Array.from(child).flatMap(nodesOf);
}

/** @type {(tag: string, attributes?: Attributes, ...children: Child[]) => Element} */
export function h(tag, attributes = {}, ...children) {
  const element = SVG_TAGS.has(tag)
    ? document.createElementNS('http://www.w3.org/2000/svg', tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined && value !== false) element.setAttribute(name, value === true ? '' : String(value));
  }
  element.append(...nodesOf(children));
  return element;
}

/**
 * Gives `parent` this content by changing only what differs. A new run then disturbs no focus, selection, scrolling
 * or open section, and a click that spans it still lands.
 * @type {(parent: Element, content: Child) => void}
 */
export function show(parent, content) {
  const wanted = nodesOf(content);
  wanted.forEach((node, at) => {
    const shown = parent.childNodes[at];
    if (!shown) parent.append(node);
    else if (shown.nodeName !== node.nodeName) shown.replaceWith(node);
    else if (shown instanceof Element && node instanceof Element) update(shown, node);
    else if (shown.nodeValue !== node.nodeValue) shown.nodeValue = node.nodeValue;
  });
  while (parent.childNodes.length > wanted.length) parent.lastChild?.remove();
}

/** @type {(shown: Element, wanted: Element) => void} */
function update(shown, wanted) {
  for (const name of shown.getAttributeNames()) {
    if (name !== 'open' && !wanted.hasAttribute(name)) shown.removeAttribute(name);
  }
  for (const { name, value } of wanted.attributes) {
    if (shown.getAttribute(name) !== value) shown.setAttribute(name, value);
  }
  show(shown, [...wanted.childNodes]);
}

/** @type {(selector: string) => HTMLElement} */
export const find = (selector) => /** @type {HTMLElement} */ (document.querySelector(selector));

/**
 * Handles events of the elements that match, now and later.
 * @type {<Type extends keyof DocumentEventMap>(
 *   type: Type, selector: string, handle: (event: DocumentEventMap[Type], target: Element) => void) => void}
 */
export function on(type, selector, handle) {
  document.addEventListener(type, (event) => {
    const target = event.target instanceof Element && event.target.closest(selector);
    if (target) handle(event, target);
  });
}
