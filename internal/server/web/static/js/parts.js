// Small pieces that several panels show.

import { chooser } from "./choice.js";
import { el } from "./dom.js";
import { sentence } from "./format.js";
import { readOnly, topology } from "./state.js";

/** @typedef {import("./dom.js").Child} Child */

/**
 * @param {number} share From 0 to 1.
 * @param {string} colour A custom property, without its dashes.
 */
export function bar(share, colour) {
  const fill = el("i");
  fill.style.width = `${(100 * Math.min(1, share)).toFixed(1)}%`;
  fill.style.background = `var(--${colour})`;
  return el("span.bar", { "aria-hidden": "true" }, fill);
}

/**
 * @param {string} label
 * @param {Child} figure
 * @param {HTMLElement} picture
 */
export function gauge(label, figure, picture) {
  return el("div.gauge", {}, el("span.muted", {}, label), el("b", {}, figure), picture);
}

/**
 * @param {"good" | "warn" | "bad" | "plain"} tone
 * @param {string} text
 */
export function badge(tone, text) {
  return el(`span.badge.${tone}`, {}, text);
}

/**
 * @param {string[]} switches
 * @param {string[]} [links] With their ids, a hop over one of several parallel links names its port.
 */
export function route(switches, links = []) {
  // Each name is isolated, or those written right to left would turn the path round.
  return el("span.route", {}, switches.map((name, i) => [i > 0 && " → ", el("bdi", {}, name), parallelPort(links[i])]));
}

/** @param {string | undefined} id */
function parallelPort(id) {
  const { links } = topology.value;
  const link = id && links.find((other) => other.id === id);
  return link && links.some((other) => other !== link && other.from === link.from && other.to === link.to) && el("span.muted", {}, `:${link.from_port}`);
}

/** @param {{id: string, from: string, to: string}} link */
export function linkChooser(link) {
  return chooser("link", link.id, route([link.from, link.to], [link.id]));
}

/** @param {Record<string, Child>} entries Those without a value are left out. */
export function facts(entries) {
  return el("dl.facts", {}, Object.entries(entries).map(([term, value]) => value && [el("dt", {}, term), el("dd", {}, value)]));
}

/**
 * @param {string[]} headings
 * @param {HTMLElement[]} rows
 */
export function table(headings, rows) {
  const head = el("tr", {}, headings.map((heading) => el("th", { scope: "col" }, heading)));
  return el("table", {}, el("thead", {}, head), el("tbody", {}, rows));
}

/**
 * @param {string} key
 * @param {Child[]} cells
 * @param {boolean} [chosen]
 */
export function row(key, cells, chosen = false) {
  return el("tr", { "data-key": key, "aria-current": chosen && "true" }, cells.map((cell) => el("td", {}, cell)));
}

/** @param {...Child} text */
export function empty(...text) {
  return el("p.empty", {}, text);
}

/**
 * Says why a change was not made.
 * @param {import("./api.js").Problem} problem
 */
export function refusal({ status, message }) {
  if (status === 403 && readOnly.value) {
    return el("p.notice.warn", {}, el("strong", {}, "Your token is read-only. "),
      "It can watch, but not preview, request, change or release. Nothing has changed. ",
      el("button", { type: "button", "data-action": "token" }, "Use another token"));
  }
  const unanswered = "The controller did not answer. If this was a change, it may yet have taken effect.";
  return el("p.notice.bad", {}, status === 0 ? unanswered : sentence(message));
}
