"""pyzmq. usage: PORT. Once it has a subscriber, it publishes each line of stdin; | separates frames."""

import sys

import zmq

publisher = zmq.Context().socket(zmq.XPUB)
publisher.sndhwm = 0
publisher.bind(f"tcp://127.0.0.1:{sys.argv[1]}")
print("ready", flush=True)
publisher.recv()
for line in sys.stdin:
    publisher.send_multipart(line.rstrip("\n").encode().split(b"|"))
