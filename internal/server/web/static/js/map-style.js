// How the map's shapes look, in the present theme.

import { switchRadius } from "./map-elements.js";
import { themed } from "./theme.js";

/** With marks of this size the map is seen from afar, and has no small print. */
export const farSize = 1.8;

/**
 * @param {number} size How many times their usual size the marks are.
 * @param {number} textSize The same for the labels.
 */
export function mapStyle(size, textSize) {
  const smallPrint = size < farSize;
  const text = { "font-family": themed("font"), color: themed("text"), "min-zoomed-font-size": 5 };
  const line = (/** @type {string} */ colour) => ({ "line-color": themed(colour), "target-arrow-color": themed(colour) });
  const halo = (/** @type {string} */ colour) => ({ "underlay-color": themed(colour), "underlay-opacity": 0.25, "underlay-padding": 7 * size, "z-index": 3 });
  const rules = {
    node: { ...text, label: "data(label)", "text-valign": "center", "overlay-opacity": 0 },
    ".switch": {
      width: 2 * switchRadius * size, height: 2 * switchRadius * size, "font-size": 14 * textSize, "font-weight": 600, "z-index": 1,
      "background-color": themed("switch"), "border-width": 2 * size, "border-color": themed("switch-edge"),
    },
    ".long": {
      "font-size": 12.5 * textSize, "text-background-color": themed("switch"), "text-background-opacity": 1,
      "text-background-shape": "round-rectangle", "text-background-padding": 3,
      "text-border-color": themed("switch-edge"), "text-border-width": 1, "text-border-opacity": 1,
    },
    ".troubled": { "border-color": themed("warn"), "border-width": 3 * size },
    ".lost": { "border-color": themed("bad"), "border-style": "dashed", color: themed("bad") },
    ".lit": { "border-color": themed("accent"), "border-width": 4 * size },
    ".hosts": {
      shape: "round-rectangle", width: 64 * textSize, height: 20 * textSize, "font-size": 11.5 * textSize, color: themed("muted"),
      "background-color": themed("sunken"),
    },
    edge: { "overlay-opacity": 0, "curve-style": "straight" },
    ".access": { width: 1.5, "line-color": themed("load-0"), events: "no" },
    ".limited": { width: 5 },
    ".hosts, .access": { visibility: smallPrint ? "visible" : "hidden" },
    ".lane, .traffic": {
      "curve-style": "unbundled-bezier", "edge-distances": "endpoints", "control-point-distances": "data(bow)",
      "control-point-weights": 0.5, "source-endpoint": "data(start)", "target-endpoint": "data(end)",
    },
    ".lane": {
      ...text, width: 7 * size, "z-index": 1, "target-arrow-shape": "triangle", "arrow-scale": 0.6,
      label: smallPrint ? "data(label)" : "", "font-size": 12.5 * textSize, "font-weight": 500, "text-rotation": "autorotate",
      "text-margin-x": "data(labelX)", "text-margin-y": "data(labelY)",
      "text-outline-color": themed("panel"), "text-outline-width": 2,
    },
    ...Object.fromEntries([0, 1, 2, 3, 4].map((step) => [`.load-${step}`, line(`load-${step}`)])),
    ".guessed": { "source-arrow-shape": "diamond", "source-arrow-color": themed("text") },
    ".degraded": { ...line("bad"), ...halo("bad"), color: themed("bad") },
    ".down": { ...line("bad"), width: 2 * size, "line-style": "dashed", "line-dash-pattern": [5 * size, 6 * size], "target-arrow-shape": "none", color: themed("bad") },
    ".traffic": {
      width: "data(width)", "line-color": themed("traffic"), "line-style": "dashed", "line-dash-pattern": [0.1, 9 * size],
      "line-cap": "round", "target-distance-from-node": 12, "source-distance-from-node": 5, "z-index": 4, events: "no",
    },
    ".on-lit": { "line-color": themed("on-accent") },
    ".path": { ...line("accent"), ...halo("accent") },
    ".backup": { ...line("backup"), ...halo("backup"), "underlay-opacity": 0.15, "line-style": "dashed", "line-dash-pattern": [10 * size, 5 * size] },
    ".full": { ...line("load-4"), ...halo("load-4") },
    ".faded": { opacity: 0.5 },
  };
  // The library's types know neither all of its properties, nor data() for each.
  return /** @type {cytoscape.StylesheetJson} */ (Object.entries(rules).map(([selector, style]) => ({ selector, style })));
}
