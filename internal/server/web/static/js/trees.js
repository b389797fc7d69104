// Shows what the automaton of one pair of switches has learnt.

import { get, Problem } from "./api.js";
import { byId, el, field, offer, onAction, patch, typedById } from "./dom.js";
import { byName, counted, percent, sentence } from "./format.js";
import { bar, empty, route } from "./parts.js";
import { poll, watched } from "./poll.js";
import { highlights, status, task, topology } from "./state.js";

/** @typedef {RouteTrees["trees"][number]} Tree */

const mostTrees = 20;
const form = typedById("trees-form", HTMLFormElement);
const list = byId("tree-list");
const [src, dst, trafficClass] = ["src", "dst", "class"].map((name) => field(form, name));

let trees = /** @type {Tree[]} */ ([]);
/** The key of the tree that the user has lit. Until then, the likeliest is. */
let lit = "";
let refresh = () => {};

export function startTrees() {
  refresh = poll({ everyMs: 1000, wanted: () => watched() && task.value === "trees", load, show, fail });
  task.watch(refresh);
  form.addEventListener("change", refresh);
  onAction(list, "light", (key) => {
    lit = key;
    show(trees);
  });
}

/** @param {Flow} flow */
export function showTreesOf(flow) {
  offerPairs();
  const switchOf = (/** @type {string} */ ip) => topology.value.hosts.find((host) => host.ip === ip)?.switch;
  src.value = flow.path[0] ?? switchOf(flow.src) ?? src.value;
  dst.value = flow.path.at(-1) ?? switchOf(flow.dst) ?? dst.value;
  trafficClass.value = flow.class ?? status.value?.classes[0] ?? "";
  task.set("trees");
  src.focus();
}

function offerPairs() {
  const names = topology.value.switches.map((sw) => sw.name).sort(byName);
  const first = !dst.value;
  offer(src, names);
  offer(dst, names);
  offer(trafficClass, status.value?.classes ?? []);
  if (first) dst.value = names.at(-1) ?? "";
}

async function load() {
  offerPairs();
  if (src.value === dst.value) throw new Problem(422, "choose two different switches");
  /** @type {{pairs: RouteTrees[]}} */
  const { pairs } = await get("v1/route-trees", { src: src.value, dst: dst.value, class: trafficClass.value });
  return pairs[0].trees.sort((a, b) => b.probability - a.probability);
}

/** @param {Problem} problem */
function fail({ status: code, message }) {
  patch(list, empty(code === 404 ? `The router ${status.value?.router} does not learn, so it has no route trees.` : sentence(message)));
  highlights.trees.set({});
}

/** @param {Tree[]} value */
function show(value) {
  trees = value;
  const chosen = trees.find((tree) => keyOf(tree) === lit) ?? trees[0];
  const others = trees.slice(mostTrees);
  patch(list,
    el("p.muted", {}, chosen ? "Each request draws one tree with these odds, and tries its paths in turn." : "No path joins this pair."),
    trees.slice(0, mostTrees).map((tree) => treeButton(tree, tree === chosen)),
    others.length > 0 && el("p.muted", {}, `${counted(others.length, "other")}: ${percent(others.reduce((sum, tree) => sum + tree.probability, 0))}.`));
  const [first = [], ...rest] = chosen?.links ?? [];
  highlights.trees.set({
    path: first, backup: rest.flat(), switches: [src.value, dst.value], pathLabel: "Tried first", backupLabel: "Tried next",
  });
}

/**
 * @param {Tree} tree
 * @param {boolean} chosen
 */
function treeButton(tree, chosen) {
  const key = keyOf(tree);
  const [first, ...rest] = tree.paths.map((path, i) => route(path, tree.links[i]));
  return el("button.tree", { type: "button", "data-key": key, "data-action": "light", "data-value": key, "aria-pressed": String(chosen) },
    el("span", {}, first, rest.map((path) => el("small", {}, "then ", path))),
    el("b", {}, percent(tree.probability)),
    bar(tree.probability, "accent"));
}

/** @param {Tree} tree */
function keyOf(tree) {
  return JSON.stringify(tree.links);
}
