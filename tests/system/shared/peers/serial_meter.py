"""An instrument on pyserial. usage: PORT. It prints what it gets. SLOW? is answered when a line comes on stdin."""

import sys

import serial

port = serial.Serial(sys.argv[1], 19200)
print("ready", flush=True)
while line := port.read_until(b"\r").decode().strip():
    print(line, flush=True)
    if line == "SLOW?":
        input()
        port.write(b"slow\r\n")
    elif line.startswith("ECHO?"):
        port.write(line[6:].encode() + b"\r\n")
