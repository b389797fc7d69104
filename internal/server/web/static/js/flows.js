// The list of flows. The controller filters and sorts, so the page only ever holds one page of them.

import { get } from "./api.js";
import { chooser, isChosen } from "./choice.js";
import { byId, el, field, patch, typedById } from "./dom.js";
import { count, counted, rate } from "./format.js";
import { arrowKeys, untabbed } from "./keyboard.js";
import { badge, bar, empty, row, table } from "./parts.js";
import { poll } from "./poll.js";
import { choice, flowsOfLink } from "./state.js";

const pageSize = 50;
const typingPauseMs = 200;

const list = byId("flow-list");
const search = typedById("flow-search", HTMLInputElement);
const options = typedById("flow-options", HTMLFormElement);
const previous = typedById("flows-previous", HTMLButtonElement);
const next = typedById("flows-next", HTMLButtonElement);

let offset = 0;
let shown = /** @type {FlowList | undefined} */ (undefined);

export function startFlows() {
  const refresh = poll({ everyMs: 2000, load, show });
  /** @param {number} first */
  function turnTo(first) {
    offset = Math.max(0, first);
    list.scrollTop = 0;
    refresh();
  }
  let typing = 0;
  search.addEventListener("input", () => {
    clearTimeout(typing);
    typing = setTimeout(() => turnTo(0), typingPauseMs);
  });
  search.addEventListener("keydown", (event) => {
    if (event.key !== "ArrowDown") return;
    event.preventDefault();
    list.querySelector("a")?.focus();
  });
  options.addEventListener("change", () => turnTo(0));
  previous.addEventListener("click", () => turnTo(offset - pageSize));
  next.addEventListener("click", () => turnTo(offset + pageSize));

  const chip = byId("flow-link");
  chip.addEventListener("click", () => {
    flowsOfLink.set("");
    search.focus();
  });
  flowsOfLink.watch((id) => {
    chip.hidden = !id;
    chip.textContent = `On link ${id} ×`;
    turnTo(0);
  });
  choice.watch(() => shown && show(shown));
  arrowKeys(list);
}

function filters() {
  return { q: search.value.trim(), state: field(options, "state").value, link: flowsOfLink.value };
}

/** @returns {Promise<FlowList>} */
async function load() {
  const asked = offset;
  /** @type {FlowList} */
  const found = await get("v1/flows", { ...filters(), order: field(options, "order").value, offset: String(asked), limit: String(pageSize) });
  if (asked === 0 || asked < found.total || asked !== offset) return found;
  // The list has shrunk, and this page is gone.
  offset = Math.max(0, Math.ceil(found.total / pageSize) - 1) * pageSize;
  return load();
}

/** @param {FlowList} page */
function show(page) {
  shown = page;
  const { flows, total } = page;
  const filtered = Object.values(filters()).some(Boolean);
  patch(list, flows.length > 0
    ? untabbed(table(["Flow", "Priority", "Now / reserved"], flows.map(flowRow)))
    : empty(filtered ? "No flow matches." : ["No flows yet.", el("br"), "Request one, or run ", el("code", {}, "sluice load"), "."]));
  const range = total > pageSize && `${count(offset + 1)}–${count(offset + flows.length)} of `;
  patch(byId("flow-count"), range, counted(total, "flow"));
  previous.disabled = offset === 0;
  next.disabled = offset + pageSize >= total;
}

/** @param {Flow} flow */
function flowRow(flow) {
  const use = flow.state === "waiting"
    ? [badge("warn", "waiting"), ` ${rate(flow.bandwidth)}`]
    : [flow.degraded && [badge("bad", "degraded"), " "], el("span.muted", {}, `${rate(flow.measured_rate)} / `), rate(flow.bandwidth), bar(flow.measured_rate / flow.bandwidth, "accent")];
  const name = [chooser("flow", flow.id), el("small", {}, `${flow.src} → ${flow.dst}`)];
  return row(flow.id, [name, String(flow.priority), use], isChosen("flow", flow.id));
}
