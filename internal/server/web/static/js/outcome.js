// Tells what a request did, or what it would do.

import { chooser } from "./choice.js";
import { flowHighlight } from "./details-flow.js";
import { el } from "./dom.js";
import { counted, rate, sentence } from "./format.js";
import { badge, linkChooser, route } from "./parts.js";

/** @typedef {import("./dom.js").Child} Child */

const mostListed = 50;

/**
 * @param {Decision} decision On a single request.
 * @param {"admitted" | "changed"} [done]
 * @returns {{body: Child, highlight: import("./state.js").Highlight}}
 */
export function outcomeOf(decision, done = "admitted") {
  const { dry_run: preview, admitted: [flow], blocked: [blocked], failed: [failed] } = decision;
  if (flow) {
    return { body: admission(flow, decision, done), highlight: { ...flowHighlight(flow), pathLabel: preview ? "Path it would take" : "Path" } };
  }
  if (blocked) {
    const body = [verdict("bad", preview ? "Would be blocked." : "Blocked.", sentence(blocked.reason)), list(blocked.links.map(holders))];
    return { body, highlight: { full: blocked.links.map((link) => link.id) } };
  }
  return { body: verdict("bad", "Rolled back.", sentence(failed.reason)), highlight: {} };
}

/**
 * @param {Flow} flow
 * @param {Decision} decision
 * @param {string} done
 */
function admission(flow, { dry_run: preview, preempted, moved }, done) {
  const displaced = [
    ...preempted.map(({ id, priority }) => [badge("warn", preview ? "would wait" : "preempted"), " ", chooser("flow", id), `, priority ${priority}`]),
    ...moved.map(({ id, to }) => [badge("plain", preview ? "would move" : "moved"), " ", chooser("flow", id), " to ", route(to)]),
  ];
  const cost = displaced.length > 0 ? counted(displaced.length, "flow") : "nothing";
  return [
    verdict(preempted.length > 0 ? "warn" : "good", preview ? `Would be ${done}` : sentence(done).slice(0, -1), [
      !preview && done === "admitted" && ["as ", chooser("flow", flow.id), " "],
      flow.state === "active" ? ["on ", route(flow.path, flow.links)] : "while it waits",
      flow.reverse_path && [", and back on ", route(flow.reverse_path)], flow.backup && [", with a backup on ", route(flow.backup, flow.backup_links)],
      `. It ${preview ? "would displace" : "displaced"} ${cost}.`,
    ]),
    flow.hint && el("p.muted", {}, sentence(flow.hint)),
    list(displaced),
  ];
}

/** @param {FullLink} link */
function holders(link) {
  const held = link.priorities.map(({ bandwidth, priority }) => `${rate(bandwidth)} at priority ${priority}`);
  if (link.backup_reserved > 0) held.push(`${rate(link.backup_reserved)} for backups`);
  return [linkChooser(link), ` has ${rate(Math.max(0, link.capacity - link.reserved))} free`, held.length > 0 && `, and holds ${held.join(", ")}`];
}

/**
 * @param {string} tone
 * @param {string} headline
 * @param {Child} text
 */
function verdict(tone, headline, text) {
  return el(`p.notice.${tone}`, {}, el("strong", {}, headline), " ", text);
}

/** @param {Child[]} items */
function list(items) {
  const others = items.length - mostListed;
  return el("ul", {}, items.slice(0, mostListed).map((item) => el("li", {}, item)), others > 0 && el("li", {}, `and ${counted(others, "other")}`));
}
