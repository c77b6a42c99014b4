"""Runs a command, with the port of a UDP peer as its last argument.

The peer answers each datagram with how many it has had, so no two runs get the same answers.
"""

import itertools
import socket
import struct
import subprocess
import sys
import threading


def serve(peer: socket.socket) -> None:
    for count in itertools.count(1):
        peer.sendto(struct.pack("=i", count), peer.recvfrom(16)[1])


server = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
server.bind(("127.0.0.1", 0))
threading.Thread(target=serve, args=(server,), daemon=True).start()
sys.exit(subprocess.run([*sys.argv[1:], str(server.getsockname()[1])], check=False).returncode)
