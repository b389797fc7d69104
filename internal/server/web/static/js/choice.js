// Keeps the chosen flow, link or switch in the address, so that it can be shared and Back works.

import { el } from "./dom.js";
import { choice } from "./state.js";

/** @typedef {import("./state.js").Choice} Choice */

export function startChoice() {
  addEventListener("hashchange", read);
  // A click on what is chosen already changes no address, but should bring its details back.
  addEventListener("click", ({ target }) => {
    if (target instanceof Element && target.closest("a")?.href === location.href) read();
  });
  read();
}

function read() {
  const [kind, id] = [...new URLSearchParams(location.hash.slice(1))][0] ?? [];
  choice.set(id && (kind === "flow" || kind === "link" || kind === "switch") ? { kind, id } : undefined);
}

/**
 * @param {Choice["kind"]} kind
 * @param {string} id
 */
export function addressOf(kind, id) {
  return `#${new URLSearchParams({ [kind]: id })}`;
}

/** @param {Choice} [chosen] */
export function choose(chosen) {
  if (!chosen && !choice.value) return;
  // An empty fragment would scroll the page to its top.
  const address = chosen ? addressOf(chosen.kind, chosen.id) : location.pathname + location.search;
  if (address !== location.hash) history.pushState(null, "", address);
  read();
}

/**
 * @param {Choice["kind"]} kind
 * @param {string} id
 */
export function isChosen(kind, id) {
  return choice.value?.kind === kind && choice.value.id === id;
}

/**
 * A name that chooses its flow, link or switch.
 * @param {Choice["kind"]} kind
 * @param {string} id
 * @param {import("./dom.js").Child} [label]
 */
export function chooser(kind, id, label = id) {
  return el("a", { href: addressOf(kind, id), dir: "auto" }, label);
}
