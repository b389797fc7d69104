// The chart of blocking by priority, and the table that is also its legend.

import { byId, el, patch } from "./dom.js";
import { clock, count, percent } from "./format.js";
import { BlockingHistory, windowSeconds } from "./history.js";
import { empty, row, table } from "./parts.js";
import { status } from "./state.js";
import { theme, themed } from "./theme.js";

const shortestSpanSeconds = 60;
const container = byId("chart");
const past = new BlockingHistory();
let chart = /** @type {uPlot | undefined} */ (undefined);

export function startBlocking() {
  byId("blocking-note").textContent = `Share of requests blocked, over ${windowSeconds} s`;
  status.watch((value) => {
    if (!value) return;
    past.add(value, Date.now() / 1000);
    if (!document.hidden) draw(value.priorities);
  });
  theme.watch(() => chart?.redraw(true, true));
  new ResizeObserver(() => chart?.setSize(size())).observe(container);
  addEventListener("pagehide", () => past.save());
}

function size() {
  return { width: container.clientWidth, height: container.clientHeight };
}

/** @param {PriorityClass[]} classes */
function draw(classes) {
  chart ??= new uPlot(chartOptions(classes), [], container);
  chart.setData([past.times(), ...classes.map((_, i) => past.shares(i))]);
  showTable();
}

/**
 * @param {PriorityClass[]} classes
 * @returns {uPlot.Options}
 */
function chartOptions(classes) {
  const axis = {
    font: `11px ${themed("font")}`, stroke: () => themed("muted"), ticks: { show: false }, gap: 6,
    grid: { stroke: () => themed("line"), width: 1 },
  };
  return {
    ...size(),
    padding: [8, 24, 0, 0],
    legend: { show: false },
    cursor: { y: false, drag: { x: false, y: false }, points: { show: false } },
    scales: {
      x: { range: (_, first, last) => [Math.min(first, last - shortestSpanSeconds), last], auto: true },
      y: { range: (_, __, most) => [0, Math.min(1, Math.max(0.1, 1.1 * (most ?? 0)))] },
    },
    axes: [
      { ...axis, size: 24, space: 80, grid: { show: false }, values: (_, ticks) => ticks.map((seconds) => clock(1000 * seconds)) },
      { ...axis, size: 42, space: 28, incrs: [0.02, 0.05, 0.1, 0.2, 0.25, 0.5], values: (_, ticks) => ticks.map(percent) },
    ],
    series: [{}, ...classes.map((_, i) => ({
      width: 2, points: { show: false }, stroke: () => themed(`priority-${i}`), fill: () => `${themed(`priority-${i}`)}14`,
    }))],
    hooks: { setCursor: [showTable] },
  };
}

/** Shows the shares at the time under the pointer, or else the latest. */
function showTable() {
  if (!chart?.data[0]) return;
  const { data, cursor } = chart;
  const at = cursor.idx ?? data[0].length - 1;
  const rows = (status.value?.priorities ?? []).flatMap((p, i) => {
    const requests = p.admitted + p.blocked;
    if (requests + p.active + p.waiting === 0) return [];
    const share = data[i + 1][at];
    return row(p.class, [
      [el(`i.dot.priority-${i}`), p.class.replace("-", "–")],
      el("b", {}, typeof share === "number" ? percent(share) : "–"),
      el("span", { title: `${count(p.blocked)} of ${count(requests)} requests` }, requests > 0 ? percent(p.blocked / requests) : "–"),
      count(p.preempted),
    ]);
  });
  const when = typeof cursor.idx === "number" ? clock(1000 * data[0][at]) : "Now";
  patch(byId("priorities"), rows.length > 0 ? table(["Priority", when, "In all", "Preempted"], rows.reverse()) : empty("No requests yet."));
}
