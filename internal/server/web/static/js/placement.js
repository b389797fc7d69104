// Decides where the switches are on the map, and when they may move.

import { layOut } from "./layout.js";
import { recall, remember } from "./storage.js";

/** @typedef {import("./layout.js").Point} Point */

const hopPixels = 170;
// The map is drawn afresh once this share of its switches and cables is new.
const redrawShare = 0.15;

export class Placement {
  /** @type {Map<string, Point>} By datapath id, which outlasts a change of name. */
  #points = new Map();
  /** @type {Set<string>} The switches and cables that the last full layout knew. */
  #known = new Set();

  constructor() {
    const saved = recall("localStorage", "map", { points: [], known: [] });
    this.#points = new Map(saved.points);
    this.#known = new Set(saved.known);
  }

  /**
   * Finds places for new switches. Load and failures move nothing.
   * @param {Topology} topology
   * @returns {boolean} Whether any place has changed.
   */
  update({ switches, links }) {
    const index = new Map(switches.map((sw, i) => [sw.name, i]));
    const neighbours = switches.map(() => /** @type {number[]} */ ([]));
    const parts = new Set(switches.map((sw) => sw.dpid));
    for (const link of links) {
      const [from, to] = [index.get(link.from), index.get(link.to)];
      if (from === undefined || to === undefined) continue;
      neighbours[from].push(to);
      if (from < to) parts.add(`${switches[from].dpid}-${switches[to].dpid}`);
    }
    const fresh = [...parts].filter((part) => !this.#known.has(part)).length;
    if (fresh > redrawShare * parts.size) {
      this.#points.clear();
      this.#known = parts;
    }
    const pinned = switches.map((sw) => this.#points.get(sw.dpid));
    if (pinned.every(Boolean)) return false;
    layOut(neighbours, pinned.map((point) => point && scale(point, 1 / hopPixels))).forEach((point, i) => {
      this.#points.set(switches[i].dpid, pinned[i] ?? scale(point, hopPixels));
    });
    return true;
  }

  /** @param {string} dpid */
  of(dpid) {
    return this.#points.get(dpid) ?? { x: 0, y: 0 };
  }

  /**
   * @param {string} dpid
   * @param {Point} point
   */
  move(dpid, { x, y }) {
    this.#points.set(dpid, { x, y });
  }

  /** Keeps a map that the user has arranged for later visits. */
  save() {
    remember("localStorage", "map", { points: [...this.#points], known: [...this.#known] });
  }

  forget() {
    this.#points.clear();
    this.#known.clear();
    this.save();
  }
}

/**
 * @param {Point} point
 * @param {number} factor
 */
function scale({ x, y }, factor) {
  return { x: x * factor, y: y * factor };
}
