"""Runs one of Mininet's installed examples, as it is, with a remote controller and pingall in place of its prompt."""

import runpy
import sys

import mininet.cli
import mininet.net
from mininet.node import RemoteController

make_network = mininet.net.Mininet.__init__


def with_remote_controller(self: mininet.net.Mininet, *args: object, **options: object) -> None:
    make_network(self, *args, **{**options, "controller": RemoteController})


def ping_all(net: mininet.net.Mininet) -> None:
    net.pingAll(timeout="1")


mininet.net.Mininet.__init__ = with_remote_controller
mininet.cli.CLI = ping_all
name = sys.argv.pop(1)
runpy.run_module(f"mininet.examples.{name}", run_name="__main__")
