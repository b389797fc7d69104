// The map's equivalent for keyboards and screen readers: the links as a table.

import { chooser, isChosen } from "./choice.js";
import { byId, el, patch, typedById } from "./dom.js";
import { count, percent, rate } from "./format.js";
import { arrowKeys, tabs, untabbed } from "./keyboard.js";
import { loadColour, notableLinks, reservedShare, traffic } from "./load.js";
import { badge, bar, empty, route, row, table } from "./parts.js";
import { Cell, choice, highlights, task, topology } from "./state.js";

const mostRows = 500;
const view = new Cell("map");
const list = byId("link-list");
const search = typedById("link-search", HTMLInputElement);

export function startLinks() {
  tabs(byId("network-tabs"), view);
  arrowKeys(list);
  for (const cell of [view, topology, choice, task, ...Object.values(highlights)]) cell.watch(show);
  search.addEventListener("input", show);
}

function show() {
  if (view.value !== "links") return;
  const words = search.value.toLowerCase().split(/\s+/);
  const links = notableLinks(topology.value).filter((link) => words.every((word) => `${link.id} ${link.from} ${link.to} ${link.state}`.toLowerCase().includes(word)));
  patch(list,
    untabbed(table(["Link", "Ports", "Capacity", "Reserved", "Measured", "Flows"], links.slice(0, mostRows).map(linkRow))),
    links.length === 0 && empty("No links."),
    links.length > mostRows && empty(`Filter to see the other ${count(links.length - mostRows)} links.`));
}

/** @param {Link} link */
function linkRow(link) {
  const { path, backup, full } = highlights[task.value].value;
  const chosen = isChosen("link", link.id);
  const roles = Object.entries({ path, backup, "no room": full }).filter(([, ids]) => !chosen && ids?.includes(link.id));
  return row(link.id, [
    [chooser("link", link.id, route([link.from, link.to])), roles.map(([role]) => [" ", badge("plain", role)])],
    `${link.from_port || "host"} → ${link.to_port || "host"}`,
    [link.capacity_source === "port_speed" && [badge("warn", "port speed"), " "], link.capacity > 0 ? rate(link.capacity) : "none"],
    linkLoad(link),
    traffic(link),
    count(link.flows),
  ], chosen);
}

/**
 * A link's reserved share, or else why it has none.
 * @param {Link} link
 */
export function linkLoad(link) {
  if (link.state !== "up") return badge("bad", link.state);
  if (link.degraded_flows > 0) return badge("bad", "degraded");
  return el("span.share", {}, bar(reservedShare(link), loadColour(link)), el("span", {}, percent(reservedShare(link))));
}
