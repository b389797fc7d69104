// The figures in the page's header, and the controller's warnings.

import { byId, el, patch } from "./dom.js";
import { count } from "./format.js";
import { status } from "./state.js";

export function startSummary() {
  status.watch((value) => {
    if (!value) return;
    showFigures(value);
    showWarnings(value.warnings);
  });
}

/** @param {Status} value */
function showFigures(value) {
  const figure = (/** @type {string} */ label, /** @type {number} */ n, tone = "") =>
    el("div", { "data-key": label }, el("dt", {}, label), el(`dd.${tone}`, {}, count(n)));
  patch(byId("summary"),
    figure("Switches", value.switches),
    figure("Links up", value.links_up),
    value.links_down > 0 && figure("Links down", value.links_down, "bad-text"),
    figure("Hosts", value.hosts),
    figure("Active flows", value.active_flows),
    value.degraded_flows > 0 && figure("Degraded", value.degraded_flows, "bad-text"),
    figure("Waiting", value.waiting_flows, value.waiting_flows > 0 ? "warn-text" : ""));
}

/** @param {string[]} warnings */
function showWarnings([first, ...others]) {
  const box = byId("warnings");
  box.hidden = !first;
  box.classList.toggle("single", others.length === 0);
  patch(box,
    el("summary", {}, first, others.length > 0 && el("strong", {}, ` And ${count(others.length)} more.`)),
    others.map((warning) => el("p", {}, warning)));
}
