// The form that previews and requests a flow. The API alone judges the fields.

import { asProblem, Problem, requestFlow, token } from "./api.js";
import { byId, el, field, offer, patch, typedById } from "./dom.js";
import { blame, valueOf } from "./forms.js";
import { outcomeOf } from "./outcome.js";
import { refreshAll } from "./poll.js";
import { highlights, status, task, topology } from "./state.js";

const mostSuggestions = 500;

const form = typedById("request-form", HTMLFormElement);
const outcome = byId("outcome");
let sending = false;
/** Counts the edits, so that a slow preview of an older request is not shown. */
let edition = 0;

export function startRequest() {
  byId("new-request").addEventListener("click", () => {
    task.set("request");
    field(form, "src").focus();
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    // Enter in a field presses the first button, which only previews.
    if (!sending) send(event.submitter?.id !== "submit");
  });
  form.addEventListener("input", clear);
  token.watch(clear);
  task.watch(suggest);
  topology.watch(suggest);
}

function suggest() {
  if (task.value !== "request") return;
  offer(byId("hosts"), topology.value.hosts.slice(0, mostSuggestions).map((host) => host.ip));
  offer(byId("classes"), status.value?.classes ?? []);
}

function clear() {
  edition++;
  for (const input of form.querySelectorAll("[aria-invalid]")) input.removeAttribute("aria-invalid");
  patch(outcome);
  highlights.request.set({});
}

/** @param {boolean} dryRun */
async function send(dryRun) {
  clear();
  const sent = edition;
  sending = true;
  patch(outcome, el("p.muted", {}, "Deciding…"));
  const answer = await requestFlow(readForm(), dryRun).catch(asProblem);
  sending = false;
  if (dryRun && sent !== edition) return;
  if (answer instanceof Problem) {
    showProblem(answer);
  } else {
    const { body, highlight } = outcomeOf(answer);
    patch(outcome, body);
    highlights.request.set(highlight);
  }
  outcome.scrollIntoView({ block: "nearest" });
  if (!dryRun) refreshAll();
}

function readForm() {
  /** @type {Record<string, unknown>} */
  const match = {};
  /** @type {Record<string, unknown>} */
  const request = { match };
  for (const [name, entry] of new FormData(form)) {
    const text = String(entry).trim();
    if (!text) continue;
    // A port's field also takes a range.
    if (/_port$/.test(name) && /\d\s*-/.test(text)) match[`${name.slice("match.".length)}s`] = text;
    else if (name.startsWith("match.")) match[name.slice("match.".length)] = valueOf(name, text);
    else request[name] = valueOf(name, text);
  }
  return request;
}

/** @param {Problem} problem */
function showProblem(problem) {
  const name = problem.field.replace(/^flows\[0\]\.?/, "").replace(/_ports$/, "_port");
  patch(outcome, blame(form, name === "match" ? "match.dst_port" : name, problem));
}
