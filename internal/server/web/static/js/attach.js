// Shows how to attach a switch while there is none.

import { byId, patch } from "./dom.js";
import { status, topology } from "./state.js";

export function startAttach() {
  status.watch(show);
  topology.watch(show);
  const button = byId("copy-command");
  button.addEventListener("click", async () => {
    const command = byId("mininet-command");
    getSelection()?.selectAllChildren(command);
    try {
      await navigator.clipboard.writeText(command.textContent);
      button.textContent = "Copied";
    } catch {
      // Only pages on loopback or HTTPS have a clipboard.
      button.textContent = "Press Ctrl+C";
    }
  });
}

function show() {
  const none = status.value?.switches === 0;
  byId("no-switch").hidden = !none;
  // Switches that have left stay on the map, below the hint.
  byId("network").classList.toggle("vacant", none && topology.value.switches.length === 0);
  if (!none) return;
  const [, listening, port] = /^(.*):(\d+)$/.exec(status.value?.openflow[0] ?? "") ?? ["", "127.0.0.1", "6653"];
  const host = listening === "[::]" || listening === "0.0.0.0" ? location.hostname.replace(/^localhost$/, "127.0.0.1") : listening;
  patch(byId("mininet-command"), `sudo mn --controller remote,ip=${host},port=${port} --switch ovs,protocols=OpenFlow13 --topo torus,3,3 --mac`);
  patch(byId("ovs-command"), `sudo ovs-vsctl set-controller br0 tcp:${host}:${port}`);
}
