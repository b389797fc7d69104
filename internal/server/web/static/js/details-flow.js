// Describes one flow.

import { chooser } from "./choice.js";
import { el } from "./dom.js";
import { counted, milliseconds, moment, rate, sentence } from "./format.js";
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
    active && !flow.enforced && el("p.notice.warn", {}, sentence(flow.hint ?? "its rate is not enforced: a switch on its path has no meters")),
    flow.enforced && flow.hint && el("p.muted", {}, sentence(flow.hint)),
    gauge("Measured of reserved", `${rate(flow.measured_rate)} of ${rate(flow.bandwidth)}`, bar(flow.measured_rate / flow.bandwidth, "accent")),
    facts({
      "Meter drops": flow.dropped_packets > 0 ? el("span.warn-text", {}, `${dropped} over the rate`) : "none",
      Priority: String(flow.priority),
      Hosts: `${flow.src} → ${flow.dst}`,
      Match: describeMatch(flow.match),
      Path: active && route(flow.path, flow.links),
      Backup: flow.backup ? route(flow.backup, flow.backup_links) : flow.protect && flow.links.length > 0 && el("span.warn-text", {}, "wanted, but there is no room"),
      "Way back": flow.reverse_bandwidth ? [rate(flow.reverse_bandwidth), flow.reverse_path && [" on ", route(flow.reverse_path)]] : false,
      Legs: describeLegs(flow.legs ?? []),
      Delay: describeDelay(flow),
      Via: flow.via && route(flow.via),
      Avoids: flow.avoid?.join(", "),
      "Routed by": flow.solver,
      Class: flow.class,
      Policy: flow.policy,
      Set: flow.set,
      Since: moment(flow.created_at),
      Until: flow.expires_at && moment(flow.expires_at),
    }),
    el("div.buttons", { "data-key": "buttons" },
      el("button", { type: "button", "data-action": "trees" }, "Route trees"),
      !flow.policy && el("button", { type: "button", "data-action": "change" }, "Change"),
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
  const back = flow.legs?.filter((leg) => leg.reverse) ?? [];
  const path = [...flow.links, ...back.flatMap((leg) => leg.links)];
  const backup = [...flow.backup_links ?? [], ...back.flatMap((leg) => leg.backup_links ?? [])];
  return { path, backup, switches: [...flow.path.slice(0, 1), ...flow.path.slice(-1)] };
}

/**
 * Lists them only where routers or bridges divide a direction.
 * @param {Leg[]} legs
 */
function describeLegs(legs) {
  return legs.filter((leg) => !leg.reverse).length > 1 &&
    legs.map((leg) => el("div", {}, leg.reverse && "back, ", el("bdi", {}, leg.from), " to ", el("bdi", {}, leg.to), " on ", route(leg.path, leg.links)));
}

/** @param {Flow} flow */
function describeDelay({ state, delay = 0, max_delay: bound }) {
  const taken = state === "active" && (delay > 0 || bound) && milliseconds(delay);
  return [taken, bound && `at most ${milliseconds(bound)}`].filter(Boolean).join(", of ");
}

/** @param {Flow["match"]} match */
function describeMatch({ protocol, src_port: from, dst_port: to, src_ports: fromRange, dst_ports: toRange, dscp, vlan }) {
  return [
    protocol?.toUpperCase() ?? "any protocol", from && `from port ${from}`, fromRange && `from ports ${fromRange}`,
    to && `to port ${to}`, toRange && `to ports ${toRange}`, dscp !== undefined && `with DSCP ${dscp}`, vlan && `in VLAN ${vlan}`,
  ].filter(Boolean).join(" ");
}
