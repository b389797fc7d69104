// Describes a link, a switch, or the network as a whole.

import { chooser } from "./choice.js";
import { el } from "./dom.js";
import { count, counted, moment, percent, rate, sentence } from "./format.js";
import { linkLoad } from "./links.js";
import { byConcern, isBusy, loadColour, measuredShare, reservedShare, traffic } from "./load.js";
import { badge, bar, empty, facts, gauge, linkChooser, row, table } from "./parts.js";

/** @typedef {import("./details.js").Details} Details */

const mostLinks = 7;
const mostHosts = 12;
const capacitySources = { api: "set through the API", config: "set in the config", default: "the config's default", port_speed: "only the port's speed" };

/**
 * @param {Status} status
 * @param {Topology} topology
 */
export function overview(status, { links }) {
  return [
    el("div.title", {}, el("h3", {}, "Fullest links")),
    links.length > 0 ? linkTable(links.toSorted(byConcern).slice(0, mostLinks)) : empty("No links yet."),
    facts({ Router: status.router, Solver: status.solver, "Leading since": moment(status.since) }),
  ];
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
export function linkDetails(id, { links }) {
  const link = links.find((other) => other.id === id);
  if (!link) return undefined;
  const back = links.find((other) => other.from === link.to && other.from_port === link.to_port);
  const ofCapacity = (/** @type {number} */ part) => `${rate(part)} of ${rate(link.capacity)}`;
  const body = [
    link.state === "damped" && el("p.notice.warn", {}, "It works again, but has flapped too often to be trusted yet."),
    link.capacity_source === "port_speed" &&
      el("p.notice.warn", {}, "Its capacity is only the port's speed, which ignores Mininet's bw=. Set default_capacity or links in the config."),
    gauge("Reserved", `${ofCapacity(link.reserved)} (${percent(reservedShare(link))})`, bar(reservedShare(link), loadColour(link))),
    gauge("Measured", isBusy(link) ? ofCapacity(link.measured_rate) : traffic(link), bar(measuredShare(link), "accent")),
    facts({
      From: [chooser("switch", link.from), `, port ${link.from_port}`],
      To: [chooser("switch", link.to), `, port ${link.to_port}`],
      Capacity: `${rate(link.capacity)}, ${capacitySources[link.capacity_source]}`,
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
export function switchDetails(name, { switches, links, hosts }) {
  const sw = switches.find((other) => other.name === name);
  if (!sw) return undefined;
  const attached = hosts.filter((host) => host.switch === name).map((host) => `${host.ip} on port ${host.port}`);
  const others = attached.splice(mostHosts).length;
  const outgoing = links.filter((link) => link.from === name);
  const body = [
    sw.problem && el("p.notice.bad", {}, sentence(sw.problem)),
    sw.connected && !sw.meters && el("p.notice.warn", {}, "It has no meters, so rates are not enforced here."),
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
