// Follows the event stream. EventSource cannot send a token, so this reads the stream itself.

import { open, token } from "./api.js";
import { watched } from "./poll.js";
import { live } from "./state.js";

const retryMs = 1000;
// The controller writes a heartbeat every 10 s.
const silenceMs = 25_000;

/**
 * Delivers each event once and in order, across reconnections and restarts.
 * @param {(event: FeedEvent, missed: number) => void} deliver Also hears how many events were lost before this one.
 */
export async function followEvents(deliver) {
  /** @type {FeedEvent | undefined} */
  let last;
  let connection = new AbortController();
  // A hidden tab lets go, since a browser has only six connections to a host for all its tabs.
  const reconsider = () => watched() || connection.abort();
  document.addEventListener("visibilitychange", reconsider);
  live.watch(reconsider);
  token.watch(() => connection.abort());

  /** @param {FeedEvent} event */
  function receive(event) {
    // Each connection replays the recent past, and a new process numbers its events from 1 again.
    if (last && event.seq <= last.seq && Date.parse(event.time) <= Date.parse(last.time)) return;
    deliver(event, last ? Math.max(0, event.seq - last.seq - 1) : 0);
    last = event;
  }

  for (;;) {
    connection = new AbortController();
    // Reporting a lost controller is left to the status poll.
    if (watched()) await read(connection, receive).catch(() => {});
    await new Promise((resume) => setTimeout(resume, last ? retryMs : retryMs / 4));
  }
}

/**
 * @param {AbortController} connection
 * @param {(event: FeedEvent) => void} receive
 */
async function read(connection, receive) {
  const { body } = await open("v1/events", { signal: connection.signal });
  if (!body) return;
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  for (let partial = ""; ; ) {
    const watchdog = setTimeout(() => connection.abort(), silenceMs);
    const { value, done } = await reader.read().finally(() => clearTimeout(watchdog));
    if (done) return;
    const lines = (partial + value).split("\n");
    partial = lines.pop() ?? "";
    for (const line of lines) {
      if (line.startsWith("data:")) receive(JSON.parse(line.slice("data:".length)));
    }
  }
}
