// Places the nodes of a graph so that their distances match their hop counts: stress
// minimised by stochastic gradient descent. Unlike Cytoscape's force layout it is
// seeded, so that a network looks the same at every visit and to everyone.

/** @typedef {{x: number, y: number}} Point */
/** @typedef {{a: number, b: number, hops: number}} Pair */

const rounds = 30;
// Small graphs get several tries within this many pairs.
const pairBudget = 6000;
const mostTries = 24;
// In hops.
const leastDistance = 0.6;

/**
 * Returns a point for each node, in units of one hop.
 * @param {number[][]} neighbours By node.
 * @param {(Point | undefined)[]} pinned The nodes that stay where they are.
 */
export function layOut(neighbours, pinned) {
  const pairs = allPairs(neighbours).filter(({ a, b }) => !pinned[a] || !pinned[b]);
  const random = seededRandom();
  const tries = Math.min(mostTries, Math.ceil(pairBudget / (pairs.length + 1)));
  const best = Array.from({ length: tries }, () => {
    const points = neighbours.map((_, i) => pinned[i] ?? { x: random(), y: random() });
    descend(points, pairs, pinned, random);
    return { points, stress: stress(points, pairs) };
  }).reduce((a, b) => (b.stress < a.stress ? b : a)).points;
  separate(best, pairs, pinned);
  return pinned.some(Boolean) ? best : level(best);
}

/** @param {number[][]} neighbours */
function allPairs(neighbours) {
  const pairs = neighbours.flatMap((_, a) => {
    const hops = new Map([[a, 0]]);
    for (const [node, depth] of hops) {
      for (const next of neighbours[node]) if (!hops.has(next)) hops.set(next, depth + 1);
    }
    return Array.from({ length: a }, (__, b) => ({ a, b, hops: hops.get(b) ?? 0 }));
  });
  // Islands lie a little further apart than anything that is joined.
  const apart = 1 + pairs.reduce((most, pair) => Math.max(most, pair.hops), Math.sqrt(neighbours.length) / 2);
  for (const pair of pairs) pair.hops ||= apart;
  return pairs;
}

/**
 * @param {Point[]} points
 * @param {Pair[]} pairs
 * @param {(Point | undefined)[]} pinned
 * @param {() => number} random
 */
function descend(points, pairs, pinned, random) {
  const firstStep = pairs.reduce((most, pair) => Math.max(most, pair.hops), 1) ** 2;
  const lastStep = 0.01;
  for (let round = 0; round < rounds; round++) {
    const step = firstStep * (lastStep / firstStep) ** (round / (rounds - 1));
    shuffle(pairs, random);
    for (const pair of pairs) approach(points, pair, pinned, pair.hops, Math.min(1, step / pair.hops ** 2));
  }
}

/**
 * Parts the nodes that stress alone would pile up, such as the spines of a fabric.
 * @param {Point[]} points
 * @param {Pair[]} pairs
 * @param {(Point | undefined)[]} pinned
 */
function separate(points, pairs, pinned) {
  for (let round = 0; round < rounds; round++) {
    const close = pairs.filter(({ a, b }) => distance(points[a], points[b]) < leastDistance);
    if (close.length === 0) return;
    for (const pair of close) approach(points, pair, pinned, leastDistance, 1);
  }
}

/**
 * Moves two nodes a share of the way to being a given distance apart.
 * @param {Point[]} points
 * @param {Pair} pair
 * @param {(Point | undefined)[]} pinned
 * @param {number} wanted
 * @param {number} share
 */
function approach(points, { a, b }, pinned, wanted, share) {
  const pull = (share * (1 - wanted / (distance(points[a], points[b]) || 1))) / 2;
  const dx = pull * (points[a].x - points[b].x);
  const dy = pull * (points[a].y - points[b].y);
  if (!pinned[a]) shift(points[a], -dx, -dy);
  if (!pinned[b]) shift(points[b], dx, dy);
}

/**
 * @param {Point} a
 * @param {Point} b
 */
function distance(a, b) {
  return Math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2);
}

/**
 * @param {Point} point
 * @param {number} dx
 * @param {number} dy
 */
function shift(point, dx, dy) {
  point.x += dx;
  point.y += dy;
}

/**
 * @param {Point[]} points
 * @param {Pair[]} pairs
 */
function stress(points, pairs) {
  return pairs.reduce((sum, { a, b, hops }) => sum + (distance(points[a], points[b]) / hops - 1) ** 2, 0);
}

/**
 * Turns the drawing to where it best fits a wide panel, with the first node to the left.
 * @param {Point[]} points
 */
function level(points) {
  const aspect = 1.5;
  const span = (/** @type {number[]} */ values) => Math.max(...values) - Math.min(...values);
  const turned = Array.from({ length: 180 }, (_, degrees) => {
    const [sin, cos] = [Math.sin((degrees * Math.PI) / 180), Math.cos((degrees * Math.PI) / 180)];
    const drawing = points.map(({ x, y }) => ({ x: x * cos - y * sin, y: x * sin + y * cos }));
    const [width, height] = [span(drawing.map((p) => p.x)), span(drawing.map((p) => p.y))];
    return { drawing, size: Math.max(width / aspect, height) + height / 4 };
  }).reduce((a, b) => (b.size < a.size ? b : a)).drawing;
  const mirror = turned[0]?.x > turned.reduce((sum, p) => sum + p.x, 0) / turned.length ? -1 : 1;
  return turned.map(({ x, y }) => ({ x: x * mirror, y }));
}

/**
 * @param {unknown[]} items
 * @param {() => number} random
 */
function shuffle(items, random) {
  for (let i = items.length - 1; i > 0; i--) {
    const j = Math.floor(random() * (i + 1));
    [items[i], items[j]] = [items[j], items[i]];
  }
}

/** The Lehmer generator, with values between 0 and 1. */
function seededRandom() {
  let state = 1;
  return () => (state = (state * 48271) % 2147483647) / 2147483647;
}
