// Describes one flow.

import { chooser } from "./choice.js";
import { el } from "./dom.js";
import { counted, moment, rate, sentence } from "./format.js";
import { badge, bar, facts, gauge, route } from "./parts.js";

/**
 * @param {Flow} flow
 * @returns {import("./details.js").Details}
 */
export function flowDetails(flow) {
  const active = flow.state === "active";
  const dropped = counted(flow.dropped_packets, "packet");
  const body = [
    !active && el("p.notice.warn", {}, sentence(`waiting for room: ${flow.reason ?? "there is none yet"}`)),
    flow.degraded && el("p.notice.bad", {}, sentence(`it does not get its bandwidth: ${flow.degraded.reason}`), " ", chooser("link", flow.degraded.link, "Show the link")),
    active && !flow.enforced && el("p.notice.warn", {}, "Its rate is not enforced: a switch on its path has no meters."),
    gauge("Measured of reserved", `${rate(flow.measured_rate)} of ${rate(flow.bandwidth)}`, bar(flow.measured_rate / flow.bandwidth, "accent")),
    facts({
      "Meter drops": flow.dropped_packets > 0 ? el("span.warn-text", {}, `${dropped} over the rate`) : "none",
      Priority: String(flow.priority),
      Hosts: `${flow.src} → ${flow.dst}`,
      Match: describeMatch(flow.match),
      Path: active && route(flow.path, flow.links),
      Backup: flow.backup ? route(flow.backup, flow.backup_links) : flow.protect && flow.links.length > 0 && el("span.warn-text", {}, "wanted, but there is no room"),
      "Routed by": flow.solver,
      Class: flow.class,
      Policy: flow.policy,
      Since: moment(flow.created_at),
      Until: flow.expires_at && moment(flow.expires_at),
    }),
    el("div.buttons", { "data-key": "buttons" },
      el("button", { type: "button", "data-action": "trees" }, "Route trees"),
      el("button.danger", { type: "button", "data-action": "release", "data-value": flow.id }, "Release")),
  ];
  return {
    badge: stateBadge(flow),
    body,
    highlight: flowHighlight(flow),
  };
}

/** @param {Flow} flow */
function stateBadge(flow) {
  if (flow.state !== "active") return badge("warn", "waiting");
  if (flow.degraded) return badge("bad", "degraded");
  return flow.installed ? badge("good", "active") : badge("plain", "installing");
}

/**
 * @param {Flow} flow
 * @returns {import("./state.js").Highlight}
 */
export function flowHighlight(flow) {
  return { path: flow.links, backup: flow.backup_links, switches: [...flow.path.slice(0, 1), ...flow.path.slice(-1)] };
}

/** @param {Flow["match"]} match */
function describeMatch({ protocol, src_port: from, dst_port: to, dscp }) {
  return [protocol?.toUpperCase() ?? "any protocol", from && `from port ${from}`, to && `to port ${to}`, dscp !== undefined && `with DSCP ${dscp}`]
    .filter(Boolean).join(" ");
}
