// How full a link is, in the steps that the map's legend shows.

import { rate } from "./format.js";

// The controller's probes between the switches stay below this, in bit/s.
const idleRate = 10_000;

/**
 * Lists the links between switches, and then the hosts' links that limit or degrade flows.
 * @param {Topology} topology
 */
export function notableLinks({ links, host_links: hostLinks }) {
  return [...links, ...hostLinks.filter((link) => link.capacity > 0 || link.degraded_flows > 0)];
}

/** @param {Link} link */
export function isBusy(link) {
  return link.state === "up" && link.measured_rate >= idleRate;
}

/** @param {Link} link */
export function traffic(link) {
  return isBusy(link) ? rate(link.measured_rate) : "idle";
}

/** @param {{reserved: number, capacity: number}} link */
export function reservedShare(link) {
  return link.capacity > 0 ? link.reserved / link.capacity : 0;
}

/** @param {Link} link */
export function measuredShare(link) {
  return link.capacity > 0 ? link.measured_rate / link.capacity : 0;
}

/**
 * Returns the name of the colour for a link's reserved share.
 * @param {{reserved: number, capacity: number}} link
 */
export function loadColour(link) {
  const share = reservedShare(link);
  return `load-${share === 0 ? 0 : 1 + [0.5, 0.75, 0.9].filter((step) => share >= step).length}`;
}

/**
 * Puts links that are out of service first, then those that degrade flows, and then the fullest.
 * @param {Link} a
 * @param {Link} b
 */
export function byConcern(a, b) {
  return Number(a.state === "up") - Number(b.state === "up") || b.degraded_flows - a.degraded_flows || reservedShare(b) - reservedShare(a);
}
