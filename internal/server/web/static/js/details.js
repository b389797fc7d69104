// The inspector's first tab: whatever is chosen, or else the links that need an eye.

import { flowPath, get } from "./api.js";
import { openChange } from "./change.js";
import { choose } from "./choice.js";
import { flowDetails } from "./details-flow.js";
import { linkDetails, overview, switchDetails } from "./details-network.js";
import { byId, el, onAction, patch } from "./dom.js";
import { sentence } from "./format.js";
import { empty } from "./parts.js";
import { poll, watched } from "./poll.js";
import { confirmRelease } from "./release.js";
import { choice, flowsOfLink, highlights, status, task, topology } from "./state.js";
import { showTreesOf } from "./trees.js";

/** @typedef {{badge?: HTMLElement, body: import("./dom.js").Child, highlight?: import("./state.js").Highlight}} Details */

const panel = byId("details");
/** The chosen flow, or what to say in its place. */
let flow = /** @type {Flow | string} */ ("");

export function startDetails() {
  const refresh = poll({
    everyMs: 1000,
    wanted: () => watched() && choice.value?.kind === "flow",
    load: () => get(flowPath(choice.value?.id ?? "")),
    show: showFlow,
    fail: (problem) => {
      if (problem.status === 404) showFlow("There is no such flow now. It was blocked, or it has ended.");
      else if (typeof flow === "string") showFlow(sentence(problem.message));
    },
  });
  choice.watch((chosen) => {
    showFlow("Loading…");
    refresh();
    if (!chosen) return;
    task.set("details");
    // In a narrow window the details are out of sight. Keyboard users keep their place instead.
    if (!document.activeElement?.matches(":focus-visible")) panel.scrollIntoView({ block: "nearest" });
  });
  topology.watch(show);

  onAction(panel, "close", () => choose());
  onAction(panel, "change", () => typeof flow !== "string" && openChange(flow));
  onAction(panel, "release", confirmRelease);
  onAction(panel, "trees", () => typeof flow !== "string" && showTreesOf(flow));
  onAction(panel, "flows", (id) => {
    flowsOfLink.set(id);
    byId("flow-list").focus();
  });
}

/** @param {Flow | string} value */
function showFlow(value) {
  flow = value;
  show();
}

function show() {
  const chosen = choice.value;
  if (!chosen) {
    patch(panel, status.value && overview(status.value, topology.value));
    highlights.details.set({});
    return;
  }
  const { badge, body, highlight = {} } = detailsOf(chosen);
  const close = el("button.close", { type: "button", "data-action": "close", "aria-label": "Close the details" }, "×");
  patch(panel, el("div.title", {}, el("h3", {}, el("span.muted", {}, `${chosen.kind} `), el("bdi", {}, chosen.id)), badge, close), body);
  highlights.details.set(highlight);
}

/**
 * @param {import("./state.js").Choice} chosen
 * @returns {Details}
 */
function detailsOf({ kind, id }) {
  if (kind === "flow") return typeof flow === "string" ? { body: empty(flow) } : flowDetails(flow);
  const details = kind === "link" ? linkDetails(id, topology.value) : switchDetails(id, topology.value);
  return details ?? { body: empty(`There is no such ${kind} now.`) };
}
