// Turns the topology into the map's nodes and edges. A cable is drawn as a road
// with a lane each way, and parallel cables bow apart.

import { counted, percent, rate } from "./format.js";
import { byConcern, isBusy, loadColour, measuredShare, reservedShare } from "./load.js";

/** @typedef {import("./layout.js").Point} Point */
/** @typedef {import("./state.js").Highlight} Highlight */
/** @typedef {{group: "nodes" | "edges", data: {id: string} & Record<string, unknown>, classes: string, position?: Point, grabbable?: boolean}} Shape */
/** @typedef {{dpid: string, at: Point, size: number}} Place */

// In the map's pixels.
export const switchRadius = 21;
const laneOffset = 5;
const labelOffset = 15;
const parallelBow = 100;
const hostDistance = 58;

const mostLetters = 16;

/**
 * @param {Topology} topology
 * @param {import("./placement.js").Placement} placement
 * @param {Highlight} highlight
 * @param {number} size How many times their usual size the switches and lanes are.
 * @returns {Shape[]}
 */
export function shapesOf({ switches, links, hosts, host_links: hostLinks }, placement, highlight, size) {
  const places = new Map(switches.map(({ name, dpid }) => [name, { dpid, at: placement.of(dpid), size }]));
  const placeOf = (/** @type {string} */ name) => places.get(name) ?? { dpid: "", at: { x: 0, y: 0 }, size };
  const drawn = links.filter((link) => link.from !== link.to && places.has(link.from) && places.has(link.to));
  const linksFrom = Map.groupBy(drawn, (link) => link.from);
  const hostsAt = Map.groupBy(hosts, (host) => host.switch);
  const hostLinksAt = Map.groupBy(hostLinks, (link) => (link.from_port > 0 ? link.from : link.to));
  const roles = rolesOf(highlight, drawn);

  return switches.flatMap((sw) => {
    const place = placeOf(sw.name);
    const outgoing = linksFrom.get(sw.name) ?? [];
    const lanes = [...Map.groupBy(outgoing, (link) => link.to)].flatMap(([to, parallel]) => {
      // Both directions must put the cables in the same order across the road.
      const forward = place.dpid < placeOf(to).dpid;
      parallel.sort((a, b) => (forward ? a.from_port - b.from_port : b.to_port - a.to_port));
      return parallel.flatMap((link, i) => laneShapes(link, place, placeOf(to), i - (parallel.length - 1) / 2, roles.ofLink(link)));
    });
    const role = roles.ofSwitch(sw.name);
    const taken = outgoing.map((link) => placeOf(link.to).at);
    const access = accessLook(hostLinksAt.get(sw.name) ?? [], highlight);
    return [switchShape(sw, place, role), ...hostShapes(hostsAt.get(sw.name) ?? [], place, taken, role, access), ...lanes];
  });
}

/**
 * @param {Highlight} highlight
 * @param {Link[]} links
 */
function rolesOf({ path = [], backup = [], full = [], switches = [] }, links) {
  const byLink = new Map(Object.entries({ backup, full, path }).flatMap(([role, ids]) => ids.map((id) => [id, role])));
  const passed = new Set(links.filter((link) => byLink.has(link.id)).flatMap((link) => [link.from, link.to]));
  const others = passed.size + switches.length > 0 ? "faded" : "";
  return {
    ofLink: (/** @type {Link} */ link) => byLink.get(link.id) ?? others,
    ofSwitch: (/** @type {string} */ name) => (switches.includes(name) ? "lit" : passed.has(name) ? "" : others),
  };
}

/**
 * @param {Switch} sw
 * @param {Place} place
 * @param {string} role
 * @returns {Shape}
 */
function switchShape(sw, place, role) {
  const trouble = !sw.connected ? "lost" : sw.problem || !sw.meters ? "troubled" : "";
  const letters = [...(sw.name === sw.dpid ? sw.name.replace(/^0+/, "0x") : sw.name)];
  const label = letters.length > mostLetters ? `${letters.slice(0, mostLetters - 1).join("")}…` : letters.join("");
  return {
    group: "nodes", position: place.at, classes: `switch ${letters.length > 4 ? "long" : ""} ${trouble} ${role}`,
    data: { id: sw.dpid, label, kind: "switch", name: sw.name },
  };
}

/**
 * One line stands for the links of all hosts of a switch, and looks like the one that most needs an eye.
 * @param {Link[]} links
 * @param {Highlight} highlight
 */
function accessLook(links, { path = [], full = [] }) {
  const [worst] = links.toSorted(byConcern);
  if (links.some((link) => full.includes(link.id))) return "limited full";
  if (links.some((link) => path.includes(link.id))) return "limited path";
  if (worst?.degraded_flows > 0) return "limited degraded";
  return links.some((link) => link.capacity > 0) ? `limited ${loadColour(worst)}` : "";
}

/**
 * One node stands for all hosts of a switch, in the widest gap between its cables.
 * @param {Host[]} hosts
 * @param {Place} place
 * @param {Point[]} neighbours
 * @param {string} role
 * @param {string} access The classes of the line to it.
 * @returns {Shape[]}
 */
function hostShapes(hosts, { dpid, at, size }, neighbours, role, access) {
  if (hosts.length === 0) return [];
  const angles = neighbours.map(({ x, y }) => Math.atan2(y - at.y, x - at.x)).sort((a, b) => a - b);
  const gaps = angles.map((from, i) => ({ from, size: (angles[i + 1] ?? angles[0] + 2 * Math.PI) - from }));
  const widest = gaps.reduce((a, b) => (b.size > a.size ? b : a), { from: Math.PI / 2, size: 0 });
  const angle = widest.from + widest.size / 2;
  // Labels are wider than they are high, and a long name overhangs its switch.
  const overhang = 4 * Math.max(0, Math.min(hosts[0].switch.length, mostLetters) - 4);
  const position = { x: at.x + size * (1.2 * hostDistance + overhang) * Math.cos(angle), y: at.y + size * 0.85 * hostDistance * Math.sin(angle) };
  const label = hosts.length === 1 ? hosts[0].ip : counted(hosts.length, "host");
  const faded = role === "faded" ? role : "";
  return [
    {
      group: "nodes", position, grabbable: false, classes: `hosts ${faded}`,
      data: { id: `hosts ${dpid}`, label, kind: "switch", name: hosts[0].switch },
    },
    { group: "edges", classes: `access ${access} ${faded}`, data: { id: `access ${dpid}`, source: dpid, target: `hosts ${dpid}` } },
  ];
}

/**
 * A lane in the colour of its reserved share, and on it dots that grow with its traffic.
 * @param {Link} link
 * @param {Place} from
 * @param {Place} to
 * @param {number} slot The cable's place among its parallels; 0 is straight.
 * @param {string} role
 * @returns {Shape[]}
 */
function laneShapes(link, from, to, slot, role) {
  const heading = Math.atan2(to.at.y - from.at.y, to.at.x - from.at.x);
  const bow = slot * parallelBow;
  const length = Math.hypot(to.at.x - from.at.x, to.at.y - from.at.y);
  const splay = Math.atan2(bow, length / 2) / 2 + Math.asin(laneOffset / switchRadius);
  const rim = (/** @type {number} */ angle, /** @type {number} */ radius) =>
    `${(from.size * radius * Math.cos(angle)).toFixed(1)}px ${(from.size * radius * Math.sin(angle)).toFixed(1)}px`;
  const course = {
    source: from.dpid, target: to.dpid, bow,
    start: rim(heading + splay, switchRadius + 2), end: rim(heading + Math.PI - splay, switchRadius + 3),
  };
  const id = `${from.dpid}:${link.from_port} ${to.dpid}`;
  /** @type {Shape} */
  const lane = {
    group: "edges",
    classes: `lane ${link.state === "up" ? loadColour(link) : "down"} ${link.capacity_source === "port_speed" ? "guessed" : ""} ${link.degraded_flows > 0 ? "degraded" : ""} ${role}`,
    data: {
      id, ...course, kind: "link", name: link.id, label: laneLabel(link),
      labelX: Math.round(-from.size * labelOffset * Math.sin(heading)), labelY: Math.round(from.size * labelOffset * Math.cos(heading)),
    },
  };
  if (!isBusy(link)) return [lane];
  const width = (from.size * Math.round(26 + 24 * Math.min(1, measuredShare(link)))) / 10;
  return [lane, { group: "edges", classes: `traffic ${role === "faded" ? role : role && "on-lit"}`, data: { id: `traffic ${id}`, ...course, width } }];
}

/** @param {Link} link */
function laneLabel(link) {
  // Both directions fail together, so one label will do.
  if (link.state !== "up") return link.from < link.to ? link.state : "";
  if (link.degraded_flows > 0) return "degraded";
  if (isBusy(link)) return `${percent(reservedShare(link))} · ${rate(link.measured_rate)}`;
  return link.reserved > 0 ? percent(reservedShare(link)) : "";
}
