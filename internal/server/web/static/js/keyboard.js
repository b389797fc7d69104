// Keys for tabs, long lists and the page as a whole.

import { choose } from "./choice.js";
import { byId } from "./dom.js";

/**
 * Makes a tablist show the panel whose id the cell holds.
 * @param {HTMLElement} list
 * @param {import("./state.js").Cell<string>} current
 */
export function tabs(list, current) {
  const buttons = [...list.querySelectorAll("button")];
  const panelOf = (/** @type {HTMLElement} */ tab) => tab.getAttribute("aria-controls") ?? "";
  function show() {
    for (const tab of buttons) {
      const selected = panelOf(tab) === current.value;
      tab.setAttribute("aria-selected", String(selected));
      tab.tabIndex = selected ? 0 : -1;
      byId(panelOf(tab)).hidden = !selected;
    }
  }
  buttons.forEach((tab, i) => {
    tab.addEventListener("click", () => current.set(panelOf(tab)));
    tab.addEventListener("keydown", (event) => {
      const next = { ArrowLeft: i - 1, ArrowRight: i + 1, Home: 0, End: -1 }[event.key];
      if (next === undefined) return;
      event.preventDefault();
      buttons.at(next % buttons.length)?.focus();
      buttons.at(next % buttons.length)?.click();
    });
  });
  current.watch(show);
  show();
}

/**
 * Lets the arrow keys walk the links of a list, which is then a single stop for Tab.
 * @param {HTMLElement} list
 */
export function arrowKeys(list) {
  list.addEventListener("keydown", (event) => {
    const links = [...list.querySelectorAll("a")];
    const at = links.findIndex((link) => link === document.activeElement);
    const next = { ArrowUp: at - 1, ArrowDown: at + 1, Home: 0, End: links.length - 1 }[event.key];
    if (next === undefined || links.length === 0) return;
    event.preventDefault();
    links[next]?.focus();
  });
}

/**
 * Takes the links of a list with arrowKeys out of the order of Tab.
 * @param {HTMLElement} content
 */
export function untabbed(content) {
  for (const link of content.querySelectorAll("a")) link.tabIndex = -1;
  return content;
}

export function startShortcuts() {
  addEventListener("keydown", (event) => {
    const typing = event.target instanceof Element && event.target.closest("input, select, dialog");
    const action = {
      "/": () => byId("flow-search").focus(),
      n: () => byId("new-request").click(),
      Escape: () => choose(),
    }[event.key];
    if (!action || typing || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  });
}
