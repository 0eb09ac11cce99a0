"""A small Channel Access server, for what a real IOC doesn't do. usage: PORT [NAME=TEXT...]

It prints each write. A line `NAME VALUE SEVERITY` on stdin changes a PV. The answer of `slow` comes with the next.
A write to `gateway` is rejected only after a read has been answered, and one to `fatal` ends the server.
"""

import os
import socket
import socketserver
import struct
import sys
import threading

PORT = int(sys.argv[1])
VERSION, SUBSCRIBE, WRITE, SEARCH, CLEAR, READ, CREATE, WRITE_NOTIFY, RIGHTS, ECHO = 0, 1, 4, 6, 12, 15, 18, 19, 22, 23
ERROR, PUT_FAILED = 11, 160
STRING, LONG, DOUBLE = 0, 5, 6
PVS = {"HV:volts": [DOUBLE, [1.5], 0], "count": [LONG, [7], 0], "mode": [STRING, ["idle"], 0]}
PVS |= {
    "wave": [DOUBLE, [1, 2, 3], 0],
    "slow": [DOUBLE, [99], 0],
    "gateway": [DOUBLE, [0], 0],
    "fatal": [DOUBLE, [0], 0],
}
PVS |= {name: [STRING, [text], 0] for name, text in (word.split("=") for word in sys.argv[2:])}
NAMES = list(PVS)
subscriptions = []


def message(command, payload=b"", kind=0, count=0, first=0, second=0):
    payload += bytes(-len(payload) % 8)
    return struct.pack(">HHHHII", command, len(payload), kind, count, first, second) + payload


def reading(command, name, kind, ticket):
    _, values, severity = PVS[name]
    stamp = struct.pack(">hhII", 0, severity, 1_000_000_000, 123_456_789) if kind >= 14 else b""
    if kind % 14 == STRING:
        data = b"".join(struct.pack("40s", str(value).encode()) for value in values)
    else:
        data = bytes(4 if stamp else 0) + struct.pack(f">{len(values)}d", *values)
    return message(command, stamp + data, kind, len(values), 1, ticket)


def change(name, values, severity=0):
    PVS[name][1:] = [values, severity]
    for client, followed, kind, ticket in subscriptions:
        if followed == name:
            client.sendall(reading(SUBSCRIBE, name, kind, ticket))


class Circuit(socketserver.StreamRequestHandler):
    def handle(self):
        self.owed = self.rejection = b""
        self.wfile.write(message(VERSION, count=13))
        while header := self.rfile.read(16):
            command, size, *fields = struct.unpack(">HHHHII", header)
            self.wfile.write(self.answer(command, self.rfile.read(size), *fields) or b"")

    def finish(self):
        subscriptions[:] = [one for one in subscriptions if one[0] is not self.request]

    def answer(self, command, payload, kind, count, first, second):
        text = payload.split(b"\0")[0].decode(errors="replace")
        if command == CREATE:
            shape = PVS[text][0], len(PVS[text][1])
            return message(RIGHTS, first=first, second=3) + message(CREATE, b"", *shape, first, NAMES.index(text))
        if command in (CLEAR, ECHO):
            return message(command, first=first, second=second)
        if command == SUBSCRIBE:
            subscriptions.append((self.request, NAMES[first], kind, second))
            return reading(SUBSCRIBE, NAMES[first], kind, second)
        if command == READ:
            self.owed += reading(READ, NAMES[first], kind, second) + self.rejection
            self.rejection = b""
            answers, self.owed = (b"", self.owed) if NAMES[first] == "slow" else (self.owed, b"")
            return answers
        if command == WRITE and NAMES[first] == "fatal":
            os._exit(0)
        if command == WRITE and NAMES[first] == "gateway":
            request = message(WRITE, b"", kind, count, first, second)
            self.rejection = message(ERROR, request + b"no\0", first=second, second=PUT_FAILED)
        elif command in (WRITE, WRITE_NOTIFY):
            values = [text] if kind == STRING else list(struct.unpack_from(f">{count}d", payload))
            change(NAMES[first], values)
            print(NAMES[first], *values, flush=True)
            return message(WRITE_NOTIFY, b"", kind, count, 1, second) if command == WRITE_NOTIFY else None


def answer_searches(port):
    while True:
        datagram, sender = port.recvfrom(4096)
        answers = b""
        while datagram:
            command, size, _, _, channel, _ = struct.unpack_from(">HHHHII", datagram)
            if command == SEARCH and datagram[16:].split(b"\0")[0].decode() in PVS:
                answers += message(SEARCH, struct.pack(">H", 13), PORT, 0, 0xFFFFFFFF, channel)
            datagram = datagram[16:][size:]
        if answers:
            port.sendto(message(VERSION, count=13) + answers, sender)


socketserver.ThreadingTCPServer.allow_reuse_address = True
server = socketserver.ThreadingTCPServer(("127.0.0.1", PORT), Circuit)
searches = socket.socket(type=socket.SOCK_DGRAM)
searches.bind(("127.0.0.1", PORT))
threading.Thread(target=server.serve_forever).start()
threading.Thread(target=answer_searches, args=[searches]).start()
print("ready", flush=True)
for line in sys.stdin:
    name, value, severity = line.split()
    change(name, [value if PVS[name][0] == STRING else float(value)], int(severity))
