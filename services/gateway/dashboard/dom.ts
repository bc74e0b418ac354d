/** Elements are built, never parsed, so no id can become markup. */

export type Child = Node | string | false | null | undefined | readonly Child[];
export type Attributes = Readonly<Record<string, string | number | boolean | undefined>>;

const SVG_TAGS = new Set(['svg', 'rect']);

function nodesOf(child: Child): Node[] {
  if (!child) return [];
  if (typeof child === 'string') return [new Text(child)];
  return child instanceof Node ? [child] : child.flatMap(nodesOf);
}

export function h(tag: string, attributes: Attributes = {}, ...children: Child[]): Element {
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
 */
export function show(parent: Element, content: Child): void {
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

function update(shown: Element, wanted: Element): void {
  for (const name of shown.getAttributeNames()) {
    if (name !== 'open' && !wanted.hasAttribute(name)) shown.removeAttribute(name);
  }
  for (const { name, value } of wanted.attributes) {
    if (shown.getAttribute(name) !== value) shown.setAttribute(name, value);
  }
  show(shown, [...wanted.childNodes]);
}

export const find = <Found extends HTMLElement>(selector: string): Found => document.querySelector<Found>(selector)!;

/** Handles events of the elements that match, now and later. */
export function on<Type extends keyof DocumentEventMap>(
  type: Type,
  selector: string,
  handle: (event: DocumentEventMap[Type], target: Element) => unknown,
): void {
  document.addEventListener(type, (event) => {
    const target = event.target instanceof Element && event.target.closest(selector);
    if (target) handle(event, target);
  });
}
