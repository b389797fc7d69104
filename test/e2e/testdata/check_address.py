"""Usage: check_address.py INTERFACE ADDRESS

Probe for an address as in RFC 5227, and print who else asks for it, until the input ends.
"""

import select
import socket
import sys

ARP = 0x0806
REQUEST = bytes.fromhex("0806 0001 0800 06 04 0001")

address = socket.inet_aton(sys.argv[2])
with socket.socket(socket.AF_PACKET, socket.SOCK_RAW, socket.htons(ARP)) as wire:
    wire.bind((sys.argv[1], ARP))
    mac = wire.getsockname()[4]
    while True:
        wire.send(b"\xff" * 6 + mac + REQUEST + mac + bytes(4 + 6) + address)
        print("probed", flush=True)
        while wire.fileno() in select.select([wire.fileno()], [], [], 0)[0]:
            frame = wire.recv(2000)
            if frame[12:22] == REQUEST and frame[22:28] != mac and frame[38:42] == address:
                print("asked by", socket.inet_ntoa(frame[28:32]), flush=True)
        if select.select([sys.stdin], [], [], 1)[0]:
            break
