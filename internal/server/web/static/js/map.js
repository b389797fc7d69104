// Draws the network with Cytoscape, and lets the user move round it.

import { choose } from "./choice.js";
import { byId, el, patch } from "./dom.js";
import { shapesOf } from "./map-elements.js";
import { farSize, mapStyle } from "./map-style.js";
import { Placement } from "./placement.js";
import { Cell, highlights, task, topology } from "./state.js";
import { theme } from "./theme.js";

const container = byId("graph");
const placement = new Placement();
const cy = cytoscape({ container, minZoom: 0.03, maxZoom: 3, boxSelectionEnabled: false, autounselectify: true });

/** What each element was last given. Cytoscape restyles an element at any change, even to the same value. */
let drawn = /** @type {Map<string, string>} */ (new Map());
/** The map keeps fitting its panel until the user pans, zooms or drags. */
let fitting = true;
/** Marks are drawn larger from afar, or a large network would be all hairlines. */
const markSize = new Cell(1);
/** In a narrow window labels grow as the map shrinks, so that they can still be read. */
const textSize = new Cell(1);

export function startMap() {
  const restyle = () => cy.style(mapStyle(markSize.value, textSize.value));
  restyle();
  theme.watch(restyle);
  markSize.watch(restyle);
  textSize.watch(restyle);
  textSize.watch(() => fitting && requestAnimationFrame(fit));
  cy.on("zoom", () => requestAnimationFrame(suitZoom));
  for (const cell of [markSize, topology, task, ...Object.values(highlights)]) cell.watch(draw);
  new ResizeObserver(() => {
    cy.resize();
    suitZoom();
    if (fitting) fit();
  }).observe(container);
  listenToPointer();
  listenToControls();
}

function suitZoom() {
  const narrow = container.clientWidth < 500;
  const legible = narrow ? Math.min(3, Math.max(1, Math.ceil(5 / cy.zoom()) / 5)) : 1;
  markSize.set(cy.zoom() < 0.42 ? farSize : Math.min(farSize, legible));
  textSize.set(Math.max(markSize.value, legible));
}

function draw() {
  const moved = placement.update(topology.value);
  const highlight = highlights[task.value].value;
  const shapes = shapesOf(topology.value, placement, highlight, markSize.value);
  const wanted = new Map(shapes.map((shape) => [shape.data.id, JSON.stringify(shape)]));
  const nodesBefore = cy.nodes().length;
  cy.batch(() => {
    cy.elements().filter((element) => !wanted.has(element.id())).remove();
    cy.add(shapes.filter(({ data }) => !drawn.has(data.id)).map((shape) => structuredClone(shape)));
    for (const { data, classes, position } of shapes) {
      if (!drawn.has(data.id) || drawn.get(data.id) === wanted.get(data.id)) continue;
      const element = cy.getElementById(data.id).data(data).classes(classes);
      if (position && !element.grabbed()) element.position({ ...position });
    }
  });
  drawn = wanted;
  if (fitting && (moved || cy.nodes().length !== nodesBefore)) fit();
  showKey(highlight);
}

/** @param {import("./state.js").Highlight} highlight */
function showKey({ path, backup, full, pathLabel = "Path", backupLabel = "Backup" }) {
  const key = (/** @type {string[] | undefined} */ links, /** @type {string} */ role, /** @type {string} */ label) =>
    Boolean(links?.length) && el("span", {}, el(`i.key.${role}`), label);
  patch(byId("map-key"), key(path, "path", pathLabel), key(backup, "backup", backupLabel), key(full, "full", "No room"));
}

function fit() {
  const largestZoom = 1.35;
  fitting = true;
  if (container.clientWidth === 0) return;
  cy.fit(undefined, 14);
  if (cy.zoom() > largestZoom) cy.zoom(largestZoom).center();
}

/** @param {number} factor */
function zoom(factor) {
  fitting = false;
  cy.zoom({ level: cy.zoom() * factor, renderedPosition: { x: cy.width() / 2, y: cy.height() / 2 } });
}

/**
 * @param {number} x
 * @param {number} y
 */
function pan(x, y) {
  fitting = false;
  cy.panBy({ x, y });
}

function listenToPointer() {
  cy.on("tap", ({ target }) => choose(target === cy ? undefined : { kind: target.data("kind"), id: target.data("name") }));
  cy.on("mouseover mouseout", "node, edge", ({ type, target }) => {
    container.classList.toggle("pointing", type === "mouseover");
    container.title = type === "mouseover" ? target.data("name") : "";
  });
  cy.on("dragpan scrollzoom pinchzoom drag", () => (fitting = false));
  cy.on("drag", ".switch", ({ target }) => {
    placement.move(target.id(), target.position());
    draw();
  });
  cy.on("dragfree", () => placement.save());
}

function listenToControls() {
  const step = 60;
  const zoomIn = () => zoom(1.4);
  const zoomOut = () => zoom(1 / 1.4);
  byId("zoom-in").addEventListener("click", zoomIn);
  byId("zoom-out").addEventListener("click", zoomOut);
  byId("fit").addEventListener("click", fit);
  byId("arrange").addEventListener("click", () => {
    placement.forget();
    fitting = true;
    draw();
  });
  container.addEventListener("keydown", (event) => {
    const action = {
      ArrowLeft: () => pan(step, 0), ArrowRight: () => pan(-step, 0), ArrowUp: () => pan(0, step), ArrowDown: () => pan(0, -step),
      "+": zoomIn, "=": zoomIn, "-": zoomOut, 0: fit,
    }[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  });
}
