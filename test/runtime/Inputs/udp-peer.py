"""Sends udp-controller.c its set-points at irregular times. Takes the port's file and a count."""

import random
import socket
import struct
import sys
import time
from pathlib import Path

port_file, count = Path(sys.argv[1]), int(sys.argv[2])
while not (port_file.exists() and port_file.read_text().endswith("\n")):
    time.sleep(0.005)
with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as peer:
    for left in range(count, -1, -1):
        time.sleep(random.uniform(0, 0.006))
        peer.sendto(struct.pack("=i", left * 100_000), ("127.0.0.1", int(port_file.read_text())))
