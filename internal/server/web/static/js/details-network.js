// Describes a link, a switch, or the network as a whole.

import { chooser } from "./choice.js";
import { el } from "./dom.js";
import { count, counted, milliseconds, moment, percent, rate, sentence } from "./format.js";
import { linkLoad } from "./links.js";
import { byConcern, isBusy, loadColour, measuredShare, notableLinks, reservedShare, traffic } from "./load.js";
import { badge, bar, empty, facts, gauge, linkChooser, row, table } from "./parts.js";

/** @typedef {import("./details.js").Details} Details */

const mostLinks = 7;
const mostHosts = 12;
const sources = {
  api: "set through the API", config: "set in the config", default: "the config's default", shaper: "read from the port's shaper",
  port_speed: "only the port's speed", netem: "read from the port's netem", probes: "measured by probes", none: "not known",
};

/**
 * @param {Status} status
 * @param {Topology} topology
 */
export function overview(status, topology) {
  const links = notableLinks(topology);
  return [
    el("div.title", {}, el("h3", {}, "Fullest links")),
    links.length > 0 ? linkTable(links.toSorted(byConcern).slice(0, mostLinks)) : empty("No links yet."),
    topology.bridges?.map(describeBridge),
    facts({ Router: status.router, Solver: status.solver, "Leading since": moment(status.since) }),
  ];
}

/** @param {Bridge} bridge */
function describeBridge({ ports, blocked }) {
  return el("p.notice.warn", {}, `An ordinary bridge joins ${[...ports, ...blocked].join(", ")}; no bandwidth can be reserved across it.`,
    blocked.length > 0 && ` Blocked, against a loop: ${blocked.join(", ")}.`);
}

/** @param {Link[]} links */
function linkTable(links) {
  return table(["Link", "Reserved", "Measured"], links.map((link) => row(link.id, [linkChooser(link), linkLoad(link), traffic(link)])));
}

/**
 * @param {string} id
 * @param {Topology} topology
 * @returns {Details | undefined}
 */
export function linkDetails(id, topology) {
  const links = [...topology.links, ...topology.host_links];
  const link = links.find((other) => other.id === id);
  if (!link) return undefined;
  const back = links.find((other) => other.from === link.to && other.from_port === link.to_port && other.to === link.from && other.to_port === link.from_port);
  const ofCapacity = (/** @type {number} */ part) => (link.capacity > 0 ? `${rate(part)} of ${rate(link.capacity)}` : rate(part));
  const end = (/** @type {string} */ name, /** @type {number} */ port) => (port > 0 ? [chooser("switch", name), `, port ${port}`] : name);
  const body = [
    link.state === "damped" && el("p.notice.warn", {}, "It works again, but has flapped too often to be trusted yet."),
    link.capacity_source === "port_speed" &&
      el("p.notice.warn", {}, "Its capacity is only the port's speed, since no shaper is seen. If it is slower, set default_capacity or links in the config."),
    link.degraded_flows > 0 && el("p.notice.bad", {}, `It keeps ${counted(link.degraded_flows, "flow")} from getting the reserved bandwidth.`),
    gauge("Reserved", `${ofCapacity(link.reserved)} (${percent(reservedShare(link))})`, bar(reservedShare(link), loadColour(link))),
    gauge("Measured", isBusy(link) ? ofCapacity(link.measured_rate) : traffic(link), bar(measuredShare(link), "accent")),
    facts({
      From: end(link.from, link.from_port),
      To: end(link.to, link.to_port),
      Capacity: link.capacity > 0 ? `${rate(link.capacity)}, ${sources[link.capacity_source]}` : "not known, so it limits no flow",
      Delay: link.delay_source !== "none" && `${milliseconds(link.delay)}, ${sources[link.delay_source]}`,
      Flows: count(link.flows),
      "For backups": link.backup_reserved > 0 && rate(link.backup_reserved),
      "Other way": back && [linkChooser(back), `, ${percent(reservedShare(back))} reserved`],
    }),
    el("div.buttons", { "data-key": "buttons" }, el("button", { type: "button", "data-action": "flows", "data-value": id }, "List its flows")),
  ];
  return { badge: badge(link.state === "up" ? "good" : "bad", link.state), body, highlight: { path: [id], pathLabel: "Chosen link" } };
}

/**
 * @param {string} name
 * @param {Topology} topology
 * @returns {Details | undefined}
 */
export function switchDetails(name, topology) {
  const { switches, hosts } = topology;
  const sw = switches.find((other) => other.name === name);
  if (!sw) return undefined;
  const attached = hosts.filter((host) => host.switch === name).map((host) => `${host.ip}${host.vlan ? ` in VLAN ${host.vlan}` : ""} on port ${host.port}`);
  const others = attached.splice(mostHosts).length;
  const outgoing = notableLinks(topology).filter((link) => link.from === name || link.to === name && link.from_port === 0);
  const body = [
    sw.problem && el("p.notice.bad", {}, sentence(sw.problem)),
    sw.connected && !sw.meters && el("p.notice.warn", {}, "It has no meters, so rates are not enforced here."),
    topology.bridges?.filter(({ ports, blocked }) => [...ports, ...blocked].some((port) => port.startsWith(`${name}:`))).map(describeBridge),
    facts({
      "Datapath id": sw.dpid,
      Address: sw.address,
      Software: sw.software,
      Rules: count(sw.rules),
      Hosts: attached.join(", ") + (others > 0 ? `, and ${counted(others, "other")}` : ""),
    }),
    outgoing.length > 0 && linkTable(outgoing),
  ];
  return {
    badge: sw.connected ? badge("good", "connected") : badge("bad", "not connected"),
    body,
    highlight: { switches: [name], path: outgoing.map((link) => link.id), pathLabel: "Its links" },
  };
}
