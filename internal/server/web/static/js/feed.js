// The feed of decisions, newest first.

import { chooser } from "./choice.js";
import { byId, el, patch, typedById } from "./dom.js";
import { clock, counted } from "./format.js";
import { arrowKeys, untabbed } from "./keyboard.js";
import { badge, empty } from "./parts.js";
import { followEvents } from "./stream.js";

const kept = 100;
const redrawMs = 500;

/** @type {Record<string, "good" | "warn" | "bad">} */
const tones = { admitted: "good", resumed: "good", blocked: "bad", cut_off: "bad", preempted: "warn", warning: "warn" };

/** @type {Record<string, (kind: string) => boolean>} */
const filters = {
  notable: (kind) => !["admitted", "released", "host"].includes(kind),
  denied: (kind) => ["blocked", "preempted", "cut_off", "gap"].includes(kind),
  network: (kind) => ["switch", "link", "host", "warning", "gap"].includes(kind),
  all: () => true,
};

/** Each filter keeps its own events, so that a flood of one kind does not push out the rare ones. */
const events = Object.fromEntries(Object.keys(filters).map((name) => [name, /** @type {FeedEvent[]} */ ([])]));
const list = byId("feed-list");
const filter = typedById("feed-filter", HTMLSelectElement);
let paused = false;
let changed = true;

export function startFeed() {
  followEvents((event, missed) => {
    if (missed > 0) add({ seq: -event.seq, time: event.time, kind: "gap", message: `The page missed ${counted(missed, "event")} here.` });
    add(event);
  });
  const pause = byId("feed-pause");
  pause.addEventListener("click", () => {
    paused = !paused;
    pause.textContent = paused ? "Resume" : "Pause";
  });
  filter.addEventListener("change", show);
  arrowKeys(list);
  setInterval(() => changed && !paused && !beingRead() && show(), redrawMs);
}

/** The feed holds still under the pointer and the keyboard, so that a name can be chosen. */
function beingRead() {
  return list.querySelector("a:focus-visible") || (list.matches(":hover") && matchMedia("(hover: hover)").matches);
}

/** @param {FeedEvent} event */
function add(event) {
  for (const [name, passes] of Object.entries(filters)) {
    if (passes(event.kind) && events[name].push(event) > kept) events[name].shift();
  }
  changed = true;
}

function show() {
  changed = false;
  const shown = events[filter.value];
  patch(list, shown.length > 0 ? untabbed(el("ol", {}, shown.toReversed().map(entry))) : empty("Nothing to report yet."));
}

/** @param {FeedEvent} event */
function entry(event) {
  return el("li", { "data-key": `${event.seq} ${event.time}` },
    el("div", {},
      badge(tones[event.kind] ?? "plain", event.kind.replace("_", " ")),
      event.link && chooser("link", event.link),
      el("time", { datetime: event.time }, clock(event.time))),
    el("p", {}, linked(event)));
}

/**
 * Turns the flows that a message names into links. A blocked request has nothing to show.
 * @param {FeedEvent} event
 * @returns {import("./dom.js").Child[]}
 */
function linked({ kind, message, flow, by }) {
  const opening = "Flow ";
  if (kind === "blocked" || !flow || !message.startsWith(opening + flow)) return [message];
  const rest = message.slice(opening.length + flow.length);
  const at = by ? rest.indexOf(`: ${by} `) : -1;
  return [opening, chooser("flow", flow), by && at >= 0 ? [rest.slice(0, at + 2), chooser("flow", by), rest.slice(at + 2 + by.length)] : rest];
}
