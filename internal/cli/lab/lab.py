"""The first process of a lab's namespaces: starts Open vSwitch and Mininet.

It answers requests on file descriptor 3, each a line of JSON. The first one is
the topology. Nothing is torn down here: the kernel does that when this process ends.
"""

import contextlib
import json
import os
import resource
import select
import signal
import socket
import subprocess
import threading
from pathlib import Path
from typing import Any, Optional

from mininet.cli import CLI
from mininet.link import TCIntf
from mininet.log import setLogLevel
from mininet.net import Mininet
from mininet.node import OVSSwitch

Message = dict[str, Any]
RUN_DIR = "/run/openvswitch"
HELPER = os.environ.pop("SLUICE_HELPER")  # the text of sluice_mininet.py


class Switch(OVSSwitch):
    def intfOpts(self, intf: Any) -> str:
        """Keep Open vSwitch from removing the qdisc that shapes the port."""
        return (f"{super().intfOpts(intf)} -- set Port {intf} qos=@{intf}"
                f" -- --id=@{intf} create QoS type=linux-noop")


class ShapedPort(TCIntf):
    """A port of a TCLink, at any rate."""

    bwParamMax = float("inf")
    shaped = False

    def config(self, **params: Any) -> None:
        """Shape the port once: Mininet would do it again after the switch has started."""
        if self.shaped:
            return
        self.shaped = True
        for output in super().config(**params)["tcoutputs"]:
            if "Error" in output or "RTNETLINK" in output:  # Mininet would go on without the shaping.
                raise RuntimeError(f"shaping {self}: {output.strip()}")


def run(*command: str) -> None:
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{' '.join(command)}: {done.stderr.strip()}")


def isolate() -> None:
    run("mount", "--make-rprivate", "/")
    run("mount", "-t", "proc", "proc", "/proc")
    for folder in RUN_DIR, "/run/netns":
        os.makedirs(folder, exist_ok=True)
        run("mount", "-t", "tmpfs", "-o", "mode=755", "tmpfs", folder)
    os.environ.update(OVS_RUNDIR=RUN_DIR, OVS_LOGDIR=RUN_DIR, OVS_DBDIR=RUN_DIR)
    run("ip", "link", "set", "lo", "up")
    # Mininet's own start-up would raise limits for the whole machine.
    Mininet.inited = True
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(most, 65536), most))


def choose_datapath() -> str:
    """Return the datapath that $SLUICE_DATAPATH names, or else the best that the kernel allows."""
    wanted = os.environ.get("SLUICE_DATAPATH", "")
    if wanted not in ("", "kernel", "user"):
        raise ValueError(f"SLUICE_DATAPATH is {wanted!r}; it must be kernel or user")
    # On a single CPU, Open vSwitch 3.1 loses every packet that the kernel hands it.
    if wanted == "user" or (not wanted and os.sysconf("SC_NPROCESSORS_CONF") == 1):
        return "user"
    try:
        # Asking for the datapath makes the kernel load its module.
        run("ovs-dpctl", "add-dp", "probe")
        run("ovs-dpctl", "del-dp", "probe")
    except RuntimeError as error:
        if wanted:
            raise RuntimeError(f"SLUICE_DATAPATH is kernel, but this kernel has no Open vSwitch: {error}") from error
        return "user"
    return "kernel"


def start_ovs() -> None:
    daemon = "-vconsole:off", "-vsyslog:off", "--pidfile", "--detach", "--log-file"
    run("ovsdb-tool", "create")
    run("ovsdb-server", *daemon, f"--remote=punix:{RUN_DIR}/db.sock")
    run("ovs-vsctl", "--no-wait", "init")
    # In userspace this process is the wire, so a busy machine must not starve it.
    run("nice", "-n", "-20", "ovs-vswitchd", *daemon)
    with contextlib.suppress(OSError):  # Where the scheduler groups by session, the group's priority counts.
        pid = Path(RUN_DIR, "ovs-vswitchd.pid").read_text().strip()
        Path("/proc", pid, "autogroup").write_text("-20")


def shaping(link: Message) -> Message:
    """Return Mininet's options for a link's capacity, in bit/s, and its delay, in nanoseconds."""
    options: Message = {}
    if link["capacity"]:
        options.update(intf=ShapedPort, bw=link["capacity"] / 1e6)
    if link.get("delay"):
        options.update(intf=ShapedPort, delay=f"{link['delay'] // 1000}us")
    return options


def build(topology: Message, datapath: str) -> Mininet:
    net = Mininet(controller=None, build=False)
    for number, name in enumerate(topology["switches"], 1):
        net.addSwitch(name, cls=Switch, dpid=f"{number:x}", datapath=datapath, batch=True)
    for host in topology["hosts"]:
        node = net.addHost(host["name"], ip=f"{host['ip']}/8", mac=host["mac"])
        net.addLink(node, host["switch"], port2=host["port"], **shaping(host))
        if datapath == "user":  # It leaves checksums unfinished.
            node.cmd("ethtool -K", node.defaultIntf(), "tx off")
        run("ip", "netns", "attach", node.name, str(node.pid))
    for link in topology["links"]:
        net.addLink(link["a"], link["b"], port1=link["a_port"], port2=link["b_port"], **shaping(link))
    net.start()
    if net.switches:  # Mininet does not check that it made them.
        run("ovs-ofctl", "probe", net.switches[-1].name)
    if topology["queues"]:
        helper: Message = {}
        exec(HELPER, helper)
        helper["add_queues"](net)
    return net


def answer(request: Message, net: Mininet) -> Message:
    if request.get("cli"):
        signal.signal(signal.SIGINT, signal.default_int_handler)
        setLogLevel("output")
        CLI(net)
        return {}
    if request.get("capture"):
        done = subprocess.run(request["command"], stdin=subprocess.DEVNULL, text=True,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        return {"status": done.returncode, "output": done.stdout}
    return {"status": subprocess.call(request["command"])}


def end_with_parent() -> None:
    hangup = select.poll()
    hangup.register(3, select.POLLHUP)
    hangup.poll()
    os._exit(0)


def main() -> None:
    # Ctrl-C is the parent's to handle. Unlike SIG_IGN, a handler is not inherited by the hosts.
    signal.signal(signal.SIGINT, lambda *_: None)
    os.set_inheritable(3, False)
    threading.Thread(target=end_with_parent, daemon=True).start()
    parent = socket.socket(fileno=3)
    setLogLevel("error")
    net: Optional[Mininet] = None
    for line in parent.makefile():
        try:
            if net is None:
                isolate()
                datapath = choose_datapath()
                start_ovs()
                net = build(json.loads(line), datapath)
                reply: Message = {"output": datapath}
            else:
                reply = answer(json.loads(line), net)
        except Exception as error:
            reply = {"error": str(error)}
        parent.sendall(json.dumps(reply).encode() + b"\n")


if __name__ == "__main__":
    main()
