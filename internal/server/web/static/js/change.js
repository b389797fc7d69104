// Changes a flow in place. Only the fields that the user has edited are sent.

import { asProblem, changeFlow, Problem, token } from "./api.js";
import { byId, el, field, patch, typedById } from "./dom.js";
import { exactRate, sentence } from "./format.js";
import { blame, valueOf } from "./forms.js";
import { outcomeOf } from "./outcome.js";
import { refreshAll } from "./poll.js";

const dialog = typedById("change-dialog", HTMLDialogElement);
const form = typedById("change-form", HTMLFormElement);
const outcome = byId("change-outcome");
let flowID = "";
let sending = false;
/** What each field held when the flow was last read. */
let shown = /** @type {Record<string, string>} */ ({});

export function startChange() {
  byId("change-close").addEventListener("click", () => dialog.close());
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    // Enter in a field presses the first button, which only previews.
    if (!sending) send(event.submitter?.id !== "change-submit");
  });
  form.addEventListener("input", clear);
  token.watch(clear);
}

/** @param {Flow} flow */
export function openChange(flow) {
  flowID = flow.id;
  byId("change-name").textContent = flow.id;
  fill(flow);
  clear();
  dialog.showModal();
}

/** @param {Flow} flow */
function fill(flow) {
  shown = {
    bandwidth: exactRate(flow.bandwidth), reverse_bandwidth: flow.reverse_bandwidth ? exactRate(flow.reverse_bandwidth) : "",
    priority: String(flow.priority), duration: "", max_delay: flow.max_delay ? `${Number((flow.max_delay * 1000).toFixed(6))}ms` : "",
    via: flow.via?.join(", ") ?? "", avoid: flow.avoid?.join(", ") ?? "",
  };
  for (const [name, text] of Object.entries(shown)) field(form, name).value = text;
}

function clear() {
  for (const input of form.querySelectorAll("[aria-invalid]")) input.removeAttribute("aria-invalid");
  patch(outcome);
}

/** A field that has been emptied is taken away. */
function readEdits() {
  const edited = Object.keys(shown).map((name) => [name, field(form, name).value.trim()]).filter(([name, text]) => text !== shown[name]);
  return Object.fromEntries(edited.map(([name, text]) => [name, valueOf(name, text) || 0]));
}

/** @param {boolean} dryRun */
async function send(dryRun) {
  clear();
  const edits = readEdits();
  if (Object.keys(edits).length === 0) {
    patch(outcome, el("p.muted", {}, "No field has been changed."));
    return;
  }
  sending = true;
  patch(outcome, el("p.muted", {}, "Deciding…"));
  const answer = await changeFlow(flowID, edits, dryRun).catch(asProblem);
  sending = false;
  if (!(answer instanceof Problem)) {
    patch(outcome, outcomeOf({ ...answer, admitted: [answer], blocked: [], failed: [] }, "changed").body);
    if (!dryRun) fill(answer);
  } else if (answer.status === 409) {
    patch(outcome, el("p.notice.bad", {}, sentence(answer.message), " The flow is as it was."));
  } else {
    patch(outcome, blame(form, answer.field, answer));
  }
  if (!dryRun) refreshAll();
}
