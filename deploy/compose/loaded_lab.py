"""Attach six switches to the controller at $SLUICE_SERVER, and keep them under load.

Each round offers more than fits, sends a stream through a reserved flow, and cuts a cable for a while.
This is the "lab" service of docker-compose.yml. It takes the whole network namespace for its own.
"""

import argparse
import itertools
import os
import resource
import signal
import socket
import subprocess
import tempfile
import time
import urllib.parse

from mininet.link import TCLink
from mininet.net import Mininet
from mininet.node import OVSSwitch, RemoteController
from sluice_mininet import send_capacities

CABLES = [(1, 2), (2, 3), (3, 4), (4, 5), (5, 6), (6, 1), (1, 4), (2, 5)]
MBIT_PER_CABLE = 10


def run(*command: str) -> None:
    subprocess.run(command, check=True)


def start_ovs() -> None:
    folder = tempfile.mkdtemp()
    os.environ.update(OVS_RUNDIR=folder, OVS_LOGDIR=folder, OVS_DBDIR=folder)
    daemon = "-vconsole:off", "-vsyslog:off", "--pidfile", "--detach", "--log-file"
    run("ovsdb-tool", "create")
    run("ovsdb-server", *daemon, f"--remote=punix:{folder}/db.sock")
    run("ovs-vsctl", "--no-wait", "init")
    run("ovs-vswitchd", *daemon)


def start_network(controller: str) -> Mininet:
    # Mininet's own start-up would raise limits for the whole machine.
    Mininet.inited = True
    # It closes every possible file for each node, and a plain "docker run" may allow a billion.
    files, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(files, 65536), most))
    net = Mininet(controller=None, autoSetMacs=True)
    net.addController("sluice", RemoteController, ip=socket.gethostbyname(controller), port=6653)
    for n in sorted(set(itertools.chain(*CABLES))):
        # The userspace datapath needs no module in the kernel of the container's host.
        net.addLink(net.addHost(f"h{n}"), net.addSwitch(f"s{n}", OVSSwitch, datapath="user"))
    for a, b in CABLES:
        net.addLink(f"s{a}", f"s{b}", cls=TCLink, bw=MBIT_PER_CABLE)
    send_capacities(net)
    net.start()
    # The controller learns the hosts from their pings.
    if not net.waitConnected(timeout=60) or all(net.pingAll(timeout="1") for _ in range(5)):
        raise SystemExit("The hosts cannot reach each other. See the controller's log.")
    return net


def play_round(net: Mininet, number: int, seconds: int) -> None:
    a, b = (f"s{n}" for n in CABLES[number % len(CABLES)])
    stream = net["h1"].popen(["ping", "-q", "-i", "0.005", "-s", "1200", "-w", str(seconds), net["h3"].IP()])
    with subprocess.Popen(["sluice", "load", "--bandwidth", "1M-3M", "--priorities", "1:60,10:25,100:10,1000:5",
                           "--duration", f"{seconds}s", "--seed", str(number + 1)]) as load:
        try:
            for state in "down", "up":
                time.sleep(seconds / 3)
                print(f"The cable between {a} and {b} goes {state}.")
                net.configLinkStatus(a, b, state)
            load.wait()
        finally:
            # On this signal the load releases its flows.
            load.terminate()
            stream.terminate()
            stream.communicate()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=1440, help="stop after this many (default: a day's)")
    parser.add_argument("--seconds", type=int, default=60, help="the length of a round")
    args = parser.parse_args()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    server = urllib.parse.urlsplit(os.environ.get("SLUICE_SERVER", "http://127.0.0.1:8653"))

    start_ovs()
    net = start_network(server.hostname or "")
    for name, src, dst in ("stream", "h1", "h3"), ("stream-back", "h3", "h1"):
        run("sluice", "flows", "add", "--id", name, "--src", net[src].IP(), "--dst", net[dst].IP(),
            "--protocol", "icmp", "--bandwidth", "2.5M", "--priority", "10000")
    try:
        for number in range(args.rounds):
            play_round(net, number, args.seconds)
    except KeyboardInterrupt:
        pass
    run("sluice", "flows", "rm", "stream", "stream-back")


if __name__ == "__main__":
    main()
