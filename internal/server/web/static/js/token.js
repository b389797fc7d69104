// The dialog that asks for an API token.

import { token } from "./api.js";
import { byId, onAction, typedById } from "./dom.js";
import { readOnly } from "./state.js";

const dialog = typedById("token-dialog", HTMLDialogElement);
const input = typedById("token", HTMLInputElement);
const button = byId("token-button");
const error = byId("token-error");

/** The token that was last refused. The dialog opens once for each, so that it can be dismissed. */
let refused = /** @type {string | undefined} */ (undefined);

export function startToken() {
  button.addEventListener("click", openDialog);
  onAction(document.body, "token", openDialog);
  byId("token-cancel").addEventListener("click", () => dialog.close());
  byId("token-forget").addEventListener("click", () => {
    token.set("");
    // What the token let the page see goes with it.
    location.reload();
  });
  byId("token-form").addEventListener("submit", (event) => {
    event.preventDefault();
    const entered = input.value.trim();
    dialog.close();
    refused = undefined;
    token.set(entered);
  });
  dialog.addEventListener("close", () => (input.value = ""));
  token.watch(showButton);
  readOnly.watch(showButton);
  showButton();
}

export function askForToken() {
  if (refused === token.value) return;
  refused = token.value;
  openDialog();
  if (token.value) error.textContent = "The controller refused the token.";
}

export function tokenAccepted() {
  refused = undefined;
}

function openDialog() {
  error.textContent = "";
  byId("token-forget").hidden = !token.value;
  if (!dialog.open) dialog.showModal();
}

function showButton() {
  button.hidden = !token.value;
  button.textContent = readOnly.value ? "Read-only token" : "Token";
}
