"""Runs a command beside a socket and a named pipe, and prints which of them it wrote to."""

import os
import select
import socket
import subprocess
import sys

with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as listener:
    listener.bind("socket")
    os.mkfifo("pipe")
    ends = {listener.fileno(): "socket", os.open("pipe", os.O_RDWR): "pipe"}
    status = subprocess.run(sys.argv[1:], check=False).returncode
    print(" ".join(ends[fd] for fd in select.select(list(ends), [], [], 0)[0]) or "nothing")
os.unlink("socket")
os.unlink("pipe")
sys.exit(status)
