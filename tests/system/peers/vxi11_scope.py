"""A VXI-11 instrument, with the port mapper that finds it. It prints what it gets.

usage: LOOPBACK_ADDRESS [hung]
"""

import os
import socket
import socketserver
import struct
import sys
import threading

HOST = sys.argv[1]
PORT_MAPPER, CREATE_LINK, WRITE, READ = 100000, 10, 11, 12
ANSWERS = {"*IDN?": b"Test,Scope,0,1\n", "CURVE?": b"#6100000" + bytes(range(250)) * 400 + b"\n", "SLOW?": b"slow\n"}


def words(*numbers):
    return struct.pack(f">{len(numbers)}I", *numbers)


def opaque(data):
    return words(len(data)) + data + bytes(-len(data) % 4)


class Rpc(socketserver.StreamRequestHandler):
    """ONC RPC over TCP, without credentials. An answer that isn't read stays, as in a careless instrument."""

    def handle(self):
        self.output, self.last = b"", ""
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
            return words(0, 1, 0, 1 << 20)
        if procedure == WRITE:
            size = struct.unpack_from(">I", arguments, 16)[0]
            line = arguments[20:][:size].decode().strip()
            print(line, flush=True)
            self.output += line[6:].encode() + b"\n" if line.startswith("ECHO?") else ANSWERS.get(line, b"")
            self.last = line
            return words(0, size)
        if procedure != READ:
            return words(0)
        if self.last == "CRASH?":
            os._exit(1)
        if self.last == "SLOW?" or not self.output:
            return words(15, 0) + opaque(b"")
        part, self.output = self.output[:30_000], self.output[30_000:]
        return words(0, 0 if self.output else 4) + opaque(part)


socketserver.ThreadingTCPServer.allow_reuse_address = True
socketserver.ThreadingTCPServer.address_family = socket.AF_INET
core = socketserver.ThreadingTCPServer((HOST, 0), Rpc)
mapper = socketserver.ThreadingTCPServer((HOST, 111), Rpc)
threading.Thread(target=core.serve_forever).start()
print("ready", flush=True)
mapper.serve_forever()
