"""`client.py SOCKET WORD ...` has the server run `python WORD ...`, and ends as that does."""

# Importing pathlib would slow every command down.
# ruff: noqa: PTH109, PTH110, PTH208

import marshal
import os
import socket
import sys

SIGKILL = 9

address, *words = sys.argv[1:]
# One of the listed numbers is that of the listing itself, which is closed again.
files = [int(name) for name in os.listdir("/dev/fd") if os.path.exists(f"/dev/fd/{name}")]

with socket.socket(socket.AF_UNIX) as server, server.makefile("wb") as request:
    server.connect(address)
    socket.send_fds(server, [b"."], files)
    marshal.dump((words, os.getcwd(), dict(os.environ), files), request)
    request.flush()
    exit_code = server.recv(1)
if not exit_code:  # the command was killed, by a signal that we are not told
    os.kill(os.getpid(), SIGKILL)
sys.exit(exit_code[0])
