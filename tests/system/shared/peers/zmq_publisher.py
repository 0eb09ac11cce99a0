"""pyzmq. usage: PORT [HOST]. Once it has a subscriber, it publishes each line of stdin; | separates frames."""

import sys

import zmq

publisher = zmq.Context().socket(zmq.XPUB)
publisher.sndhwm = 0
host = sys.argv[2] if len(sys.argv) > 2 else "127.0.0.1"
publisher.ipv6 = ":" in host
publisher.bind(f"tcp://{host}:{sys.argv[1]}")
print("ready", flush=True)
publisher.recv()
for line in sys.stdin:
    publisher.send_multipart(line.rstrip("\n").encode().split(b"|"))
