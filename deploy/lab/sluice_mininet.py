"""Prepare a Mininet network for Sluice. Copy this file beside your script.

    from sluice_mininet import add_queues, send_capacities
    net.start()
    add_queues(net)       # lets best effort use what reservations leave idle
    send_capacities(net)  # only for a controller on another machine, which cannot see bw=

At Mininet's prompt, with this file in the current folder:

    mininet> px import runpy; runpy.run_path("sluice_mininet.py")["add_queues"](net)
"""

import json
import os
import re
import subprocess
import urllib.error
import urllib.request
from typing import Any, Optional


def capacities(net: Any) -> list[dict[str, Any]]:
    """List the shaped links of the switches, as PUT /v1/capacities takes them."""
    links = []
    for link in net.links:
        ends = link.intf1, link.intf2
        rates = [end.params["bw"] for end in ends if end.params.get("bw")]
        ports = [end for end in ends if end.node in net.switches]
        if rates and ports:
            # By datapath id, since older Mininets do not tell the switch its name.
            switches = [f"0x{int(port.node.dpid, 16):x}" for port in ports]
            place: dict[str, Any] = {"between": switches} if len(ports) == 2 else {"switch": switches[0]}
            links.append({**place, "port": ports[0].node.ports[ports[0]], "capacity": round(min(rates) * 1e6)})
    return links


def send_capacities(net: Any, url: Optional[str] = None, token: Optional[str] = None) -> int:
    """Send the links' capacities to the controller, and return how many there were.

    The url and token default to $SLUICE_SERVER and $SLUICE_TOKEN, then to the local controller and none.
    """
    url = (url or os.environ.get("SLUICE_SERVER") or "http://127.0.0.1:8653").rstrip("/")
    token = token or os.environ.get("SLUICE_TOKEN")
    links = capacities(net)
    request = urllib.request.Request(f"{url}/v1/capacities", json.dumps({"links": links}).encode(),
                                     {"Content-Type": "application/json"}, method="PUT")
    if token:
        request.add_header("Authorization", f"Bearer {token}")
    # A lab's controller is never behind the web proxy that the environment may name.
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        opener.open(request, timeout=30).close()
    except urllib.error.HTTPError as refusal:
        detail = refusal.read().decode(errors="replace").strip()
        raise RuntimeError(f"Sluice refused the capacities ({refusal.code}): {detail}") from None
    except urllib.error.URLError as failure:
        raise RuntimeError(f"cannot reach Sluice at {url}: {failure.reason}") from None
    return len(links)


def add_queues(net: Any) -> int:
    """Give each shaped switch port a queue for reserved packets and one for the rest. Return how many ports.

    Call it after net.start(). It replaces the ports' qdiscs, and keeps their bw, delay, jitter and loss.
    """
    count = 0
    for link in net.links:
        for port, peer in (link.intf1, link.intf2), (link.intf2, link.intf1):
            if port.node not in net.switches or not port.params.get("bw"):
                continue
            in_userspace = getattr(port.node, "datapath", "kernel") == "user"
            # There only a label tells reserved packets apart, and those to a host have lost it.
            if in_userspace and peer.node not in net.switches:
                continue
            # Without this, Open vSwitch would take the qdisc for its own, and clear it.
            _run(["ovs-vsctl", "set", "Port", port.name, "qos=@q", "--", "--id=@q", "create", "QoS", "type=linux-noop"])
            subprocess.run(["tc", "qdisc", "del", "dev", port.name, "root"], capture_output=True)
            _run(["tc", "-batch", "-"], "\n".join(_queue_commands(port.name, port.params, in_userspace)) + "\n")
            count += 1
    return count


def _queue_commands(port: str, params: dict[str, Any], in_userspace: bool) -> list[str]:
    """Return tc's commands for class 1:1, which goes first, and 1:2. They are OpenFlow's queues 0 and 1."""
    rate = round(params["bw"] * 1e6)
    frames_a_second = rate / 8 / 1514
    # In userspace all ports share one socket buffer of about 90 frames, which best effort must not fill.
    backlog = min(max(16, frames_a_second * 0.01), 32) if in_userspace else max(16, frames_a_second * 0.05)
    burst = max(15000, rate // 8 // 500)  # makes up for a timer that fires late
    htb = f"ceil {rate} burst {burst} cburst {burst} quantum 1514"
    commands = [
        f"qdisc add dev {port} root handle 1: htb default {2 if in_userspace else 1}",
        f"class add dev {port} parent 1: classid 1:fffe htb rate {rate} {htb}",
        f"class add dev {port} parent 1:fffe classid 1:1 htb rate {rate} {htb} prio 0",
        f"class add dev {port} parent 1:fffe classid 1:2 htb rate {max(8, rate // 200)} {htb} prio 1",
    ]
    netem = _netem_options(params)
    if netem:
        # netem's limit includes the packets that it is delaying, which may be small ones.
        in_flight = 3 * frames_a_second * _seconds(params.get("delay") or 0)
        commands += [f"qdisc add dev {port} parent 1:1 netem {netem} limit {round(in_flight) + 1000}",
                     f"qdisc add dev {port} parent 1:2 netem {netem} limit {round(in_flight + backlog)}"]
    else:
        # When a packet is turned away, the userspace datapath drops the rest of its batch. So the oldest goes instead.
        commands.append(f"qdisc add dev {port} parent 1:2 pfifo_head_drop limit {round(backlog)}")
    if in_userspace:  # It ignores set_queue. Offsets count from the end of the Ethernet header and any VLAN tag.
        label = "match u16 0x0e51 0xffff at {} match u8 0xce 0xff at {}"
        probe = "match u16 0x88cc 0xffff at -2"
        filters = [("802.1Q", label.format(-18, -16)), ("all", label.format(-14, -12)), ("all", probe)]
        commands += [f"filter add dev {port} parent 1: prio {order} protocol {protocol} u32 {match} flowid 1:1"
                     for order, (protocol, match) in enumerate(filters, 1)]
    return commands


def _netem_options(params: dict[str, Any]) -> str:
    delay = f"delay {params['delay']} {params.get('jitter') or ''}" if params.get("delay") else ""
    loss = f"loss {params['loss']}%" if params.get("loss") else ""
    return f"{delay} {loss}".strip()


def _seconds(time: object) -> float:
    """Read a time as tc does, to which a bare number is microseconds."""
    parts = re.fullmatch(r"([0-9.]+)([mu]?)(s?)(?:ecs?)?", str(time).strip().lower())
    if not parts:
        raise ValueError(f"the delay {time!r} is not like '5ms'")
    number, prefix, unit = parts.groups()
    return float(number) * {"": 1.0, "m": 1e-3, "u": 1e-6}[prefix if unit else "u"]


def _run(command: list[str], text: str = "") -> None:
    done = subprocess.run(command, input=text, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{' '.join(command)}: {done.stderr.strip()}")
