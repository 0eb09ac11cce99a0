"""A VXI-11 instrument, with the port mapper that finds it. It prints what it gets.

usage: LOOPBACK_ADDRESS [HABIT...]

hung: it never opens a link. boundless: it says that it takes 0 bytes at once. choosy: it takes less than it
is given. linewise: it ends a read at each line feed. gateway: all links share one output.
The message `ERROR CODE,SIZE` fails with that code after so many bytes, and `FORGET` makes the link unknown.
"""

import os
import socket
import socketserver
import struct
import sys
import threading
import time
import types

HOST = sys.argv[1]
PORT_MAPPER, CREATE_LINK, WRITE, READ, CLEAR = 100000, 10, 11, 12, 15
END_FLAG, COUNT, CHARACTER, END, LARGEST_WRITE = 8, 1, 2, 4, 1024
ANSWERS = {"*IDN?": b"Test,Scope,0,1\n", "CURVE?": b"#6100000" + bytes(range(250)) * 400 + b"\n", "SLOW?": b"slow\n"}
ANSWERS |= {"OPEN?": b"#0a\nb\r\n\n", "DEEP?": b"#72000000" + bytes(2_000_000) + b"\n"}


def words(*numbers):
    return struct.pack(f">{len(numbers)}I", *numbers)


def opaque(data):
    return words(len(data)) + data + bytes(-len(data) % 4)


class Rpc(socketserver.StreamRequestHandler):
    """ONC RPC over TCP, without credentials. An answer that isn't read stays, as in a careless instrument."""

    def handle(self):
        self.output, self.last = device.output if "gateway" in sys.argv else [], ""
        while mark := self.rfile.read(4):
            call = self.rfile.read(struct.unpack(">I", mark)[0] & 0x7FFFFFFF)
            serial, _, _, program, version, procedure = struct.unpack_from(">6I", call)
            if "hung" in sys.argv and program != PORT_MAPPER:
                return self.hang()
            body = self.map_port(version) if program == PORT_MAPPER else self.serve(procedure, call[40:])
            reply = words(serial, 1, 0, 0, 0, 0) + body
            self.wfile.write(words(0x80000000 | len(reply)) + reply)

    def hang(self):
        os.write(1, b"asked for a link\n")
        self.rfile.read()
        os.write(1, b"hung up\n")

    def map_port(self, version):
        port = core.server_address[1]
        return words(port) if version == 2 else opaque(f"{HOST}.{port >> 8}.{port & 255}".encode())

    def serve(self, procedure, arguments):
        if procedure == CREATE_LINK:
            name = arguments[16:][: struct.unpack_from(">I", arguments, 12)[0]]
            return words(0 if name == b"inst0" else 21, 1, 0, 0 if "boundless" in sys.argv else LARGEST_WRITE)
        if procedure == WRITE:
            flags, size = struct.unpack_from(">2I", arguments, 12)
            return self.write(arguments[20:][:size], flags & END_FLAG)
        if procedure == READ:
            return self.read(*struct.unpack_from(">2I", arguments, 4))
        if procedure == CLEAR:
            device.input = b""
        return words(0)

    def write(self, data, is_last):
        if len(data) > LARGEST_WRITE:
            return words(5, 0)
        if data.startswith(b"ERROR"):
            error, size = map(int, data.split()[1].split(b","))
            device.input += data[:size]
            return words(error, size)
        if self.last == "FORGET":
            return words(4, 0)
        taken = data[:700] if "choosy" in sys.argv else data
        device.input += taken
        if is_last and taken == data:
            self.last, device.input = device.input.decode().strip(), b""
            os.write(1, self.last.encode() + b"\n")
            answer = self.last[6:].encode() + b"\n" if self.last.startswith("ECHO?") else ANSWERS.get(self.last)
            self.output += [answer] if answer else []
            device.is_slow = self.last == "SLOW?"
        return words(0, len(taken))

    def read(self, size, milliseconds):
        if self.last == "CRASH?":
            os._exit(1)
        if self.last == "NEVER?":
            time.sleep(milliseconds / 1000)
        if device.is_slow or not self.output:
            return words(15, 0) + opaque(b"")
        part = self.output[0][: min(size, 30_000)]
        if "linewise" in sys.argv:
            part = b"".join(part.partition(b"\n")[:2])
        self.output[0] = self.output[0].removeprefix(part)
        reason = (len(part) == size) * COUNT | ("linewise" in sys.argv and part.endswith(b"\n")) * CHARACTER
        if not self.output[0]:
            del self.output[0]
            reason |= END
        return words(0, reason) + opaque(part)


device = types.SimpleNamespace(input=b"", output=[], is_slow=False)
socketserver.ThreadingTCPServer.allow_reuse_address = True
socketserver.ThreadingTCPServer.address_family = socket.AF_INET
core = socketserver.ThreadingTCPServer((HOST, 0), Rpc)
mapper = socketserver.ThreadingTCPServer((HOST, 111), Rpc)
threading.Thread(target=core.serve_forever).start()
print("ready", flush=True)
mapper.serve_forever()
