// Builds and updates the document. A string only ever becomes a text node or an attribute's value.

/** @typedef {Node | string | false | undefined | Children} Child */
/** @typedef {{readonly length: number, readonly [index: number]: Child, flat: unknown}} Children An array; JSDoc cannot name one of itself. */

/**
 * The tag may carry classes, as in "p.muted". Attributes that are false or undefined are left out.
 * @param {string} tag
 * @param {Record<string, string | false | undefined>} [attributes]
 * @param {...Child} children
 */
export function el(tag, attributes = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  const element = document.createElement(name);
  element.classList.add(...classes.filter(Boolean));
  for (const [key, value] of Object.entries(attributes)) {
    if (typeof value === "string") element.setAttribute(key, value);
  }
  element.append(...nodes(children));
  return element;
}

/**
 * @param {Child} child
 * @returns {Node[]}
 */
function nodes(child) {
  if (!child) return [];
  if (typeof child === "string") return [document.createTextNode(child)];
  return child instanceof Node ? [child] : Array.from(child).flatMap(nodes);
}

/** @param {string} id */
export function byId(id) {
  return typedById(id, HTMLElement);
}

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 */
export function typedById(id, type) {
  const element = document.getElementById(id);
  if (!(element instanceof type)) throw new Error(`the page has no ${type.name} #${id}`);
  return element;
}

/**
 * Gives an element new content, but keeps the nodes that stay, so that a refresh
 * breaks no click, focus or selection. Siblings are matched by data-key, or else
 * in order. Listen on the parent, since a new node may be dropped for an old one.
 * @param {Element} parent
 * @param {...Child} children
 */
export function patch(parent, ...children) {
  const focused = document.activeElement;
  patchChildren(parent, nodes(children));
  if (focused instanceof HTMLElement && focused !== document.activeElement) {
    (focused.isConnected ? focused : /** @type {HTMLElement} */ (parent)).focus({ preventScroll: true });
  }
}

/**
 * @param {Element} parent
 * @param {Node[]} wanted
 */
function patchChildren(parent, wanted) {
  const spare = Map.groupBy(parent.childNodes, identity);
  const next = wanted.map((node) => update(spare.get(identity(node))?.shift(), node));
  for (const unused of [...spare.values()].flat()) unused.remove();
  let place = parent.firstChild;
  for (const node of next) {
    if (node === place) place = place.nextSibling;
    else parent.insertBefore(node, place);
  }
}

/** @param {Node} node */
function identity(node) {
  return `${node.nodeName} ${node instanceof HTMLElement ? node.dataset.key : ""}`;
}

/**
 * @param {Node | undefined} old
 * @param {Node} wanted
 */
function update(old, wanted) {
  if (!old) return wanted;
  if (old.isEqualNode(wanted)) return old;
  if (!(old instanceof HTMLElement && wanted instanceof HTMLElement)) {
    old.nodeValue = wanted.nodeValue;
    return old;
  }
  for (const name of old.getAttributeNames()) {
    if (!wanted.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const { name, value } of wanted.attributes) {
    // The content security policy allows styles only through the object model.
    if (name === "style") old.style.cssText = value;
    else if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  patchChildren(old, [...wanted.childNodes]);
  return old;
}

/**
 * Listens for clicks on the descendants whose data-action is the one given.
 * @param {HTMLElement} parent
 * @param {string} action
 * @param {(value: string) => void} handle Gets the element's data-value.
 */
export function onAction(parent, action, handle) {
  parent.addEventListener("click", ({ target }) => {
    const element = target instanceof Element && target.closest(`[data-action="${action}"]`);
    if (element) handle(element.getAttribute("data-value") ?? "");
  });
}

/**
 * @param {HTMLFormElement} form
 * @param {string} name
 */
export function field(form, name) {
  return /** @type {HTMLInputElement | HTMLSelectElement} */ (form.elements.namedItem(name));
}

/**
 * Fills a select or a datalist.
 * @param {Element} list
 * @param {string[]} values
 */
export function offer(list, values) {
  patch(list, values.map((value) => el("option", { value, "data-key": value }, value)));
}
