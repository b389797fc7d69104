import assert from "node:assert/strict";
import { test } from "node:test";

import { Placement } from "../static/js/placement.js";

/**
 * @param {number} size
 * @param {(i: number) => number[]} neighboursOf
 */
function network(size, neighboursOf) {
  const switches = Array.from({ length: size }, (_, i) => ({ name: `s${i}`, dpid: `${i}` }));
  const links = switches.flatMap((_, i) => neighboursOf(i).flatMap((j) => [{ from: `s${i}`, to: `s${j}` }, { from: `s${j}`, to: `s${i}` }]));
  return { switches, links };
}

/** @param {number} size */
const tree = (size) => network(size, (i) => (i > 0 ? [(i - 1) >> 1] : []));

/**
 * @param {ReturnType<typeof network>} topology
 * @param {Placement} placement
 */
function places(topology, placement = new Placement()) {
  placement.update(topology);
  return topology.switches.map((sw) => placement.of(sw.dpid));
}

test("switches do not overlap", () => {
  const shapes = {
    tree: tree(31),
    islands: network(9, () => []),
    ring: network(30, (i) => [(i + 1) % 30]),
    "leaves and spines": network(10, (i) => (i < 2 ? [] : [0, 1])),
    torus: network(9, (i) => [(i + 3) % 9, i - (i % 3) + ((i + 1) % 3)]),
  };
  for (const [name, topology] of Object.entries(shapes)) {
    const points = places(topology);
    const closest = Math.min(...points.flatMap((a, i) => points.slice(0, i).map((b) => Math.hypot(a.x - b.x, a.y - b.y))));
    assert.ok(closest > 60, `${name}: two switches are ${closest} pixels apart`);
  }
});

test("a switch that comes or goes moves no other", () => {
  const placement = new Placement();
  const before = places(tree(20), placement);
  assert.deepEqual(places(tree(21), placement).slice(0, 20), before);
  assert.deepEqual(places(tree(15), placement), before.slice(0, 15));
});

test("the map is drawn afresh once its links have been found", () => {
  const placement = new Placement();
  places(network(20, () => []), placement);
  assert.deepEqual(places(tree(20), placement), places(tree(20)));
});
