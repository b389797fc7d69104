// Polls the status and the topology, and says so when the controller is not there.

import { get, token } from "./api.js";
import { byId, el, patch } from "./dom.js";
import { clock, sentence } from "./format.js";
import { poll, refreshAll } from "./poll.js";
import { live, status, topology } from "./state.js";
import { askForToken, tokenAccepted } from "./token.js";

/** @typedef {import("./api.js").Problem} Problem */

const badge = byId("connection");
const banner = byId("trouble");
let heardAt = 0;

export function startConnection() {
  // The status goes on in a hidden tab, so that the chart has no gap.
  const refresh = poll({ everyMs: 1000, load: () => get("v1/status"), show: connected, fail: disconnected, wanted: () => true });
  poll({ everyMs: 1000, load: () => get("v1/topology"), show: (/** @type {Topology} */ value) => topology.set(value) });
  token.watch(refresh);
  live.watch((isLive) => isLive && refreshAll());
  document.addEventListener("visibilitychange", refreshAll);
}

/** @param {Status} value */
function connected(value) {
  heardAt = Date.now();
  show(value.recovering ? "Recovering" : "Live", value.recovering ? "warn" : "good");
  tokenAccepted();
  status.set(value);
  live.set(true);
}

/** @param {Problem} problem */
function disconnected(problem) {
  live.set(false);
  if (problem.status === 401) askForToken();
  const [label, ...explanation] = explain(problem);
  show(label, "bad", [explanation, heardAt > 0 && ` What you see is from ${clock(heardAt)}.`]);
}

/**
 * @param {Problem} problem
 * @returns {[string, ...import("./dom.js").Child[]]}
 */
function explain({ status: code, message, leader }) {
  const lead = (/** @type {string} */ text) => el("strong", {}, `${text} `);
  switch (code) {
    case 401:
      return ["Locked", lead("This controller needs an API token."), el("button", { type: "button", "data-action": "token" }, "Enter a token")];
    case 421:
      return [
        "Standby",
        lead("This controller is a standby."),
        /^https?:\/\//.test(leader) && ["The leader's page is at ", el("a", { href: leader }, leader), ". "],
        "This page comes alive if the standby takes over.",
      ];
    case 403:
    case 307:
      return ["Refused", lead("The page may not call the controller."), sentence(message)];
    case 503:
      return ["Unavailable", lead("The controller is unavailable."), sentence(message), " The page keeps trying."];
    default:
      return ["Offline", lead("Lost the controller."), sentence(message), " The page keeps trying."];
  }
}

/**
 * @param {string} label
 * @param {string} tone
 * @param {import("./dom.js").Child} [trouble]
 */
function show(label, tone, trouble) {
  patch(badge, label);
  badge.className = `badge ${tone}`;
  patch(banner, trouble);
  banner.hidden = !trouble;
  document.body.classList.toggle("stale", Boolean(trouble));
  document.title = trouble ? `${label} · Sluice` : "Sluice";
}
