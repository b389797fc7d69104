// Releases a flow, once the user has confirmed it.

import { asProblem, releaseFlow, token } from "./api.js";
import { choose } from "./choice.js";
import { byId, patch, typedById } from "./dom.js";
import { refusal } from "./parts.js";
import { refreshAll } from "./poll.js";

const dialog = typedById("release-dialog", HTMLDialogElement);
const error = byId("release-error");
let flowID = "";

export function startRelease() {
  byId("release-cancel").addEventListener("click", () => dialog.close());
  byId("release-form").addEventListener("submit", (event) => {
    event.preventDefault();
    release();
  });
  token.watch(() => patch(error));
}

/** @param {string} id */
export function confirmRelease(id) {
  flowID = id;
  byId("release-name").textContent = id;
  patch(error);
  dialog.showModal();
}

async function release() {
  const problem = await releaseFlow(flowID).then(() => undefined, asProblem);
  // A flow that has ended by itself is as good as released.
  if (problem && problem.status !== 404) {
    patch(error, refusal(problem));
    return;
  }
  dialog.close();
  choose();
  byId("flow-list").focus();
  refreshAll();
}
