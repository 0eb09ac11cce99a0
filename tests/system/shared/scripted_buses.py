"""Modbus instruments and a CAN adapter that do just what a test says, also what no library would."""

import os
import select
import socket
import struct
import threading
import time
import tty

from pymodbus.utilities import computeCRC

# Starts a program so that each descriptor that it opens is beyond what select() can take.
OPEN_MANY = 'for n in {3..1100}; do eval "exec $n</dev/null"; done; exec "$@"'
CROWDED = ["prlimit", "--nofile=2048", "bash", "-c", OPEN_MANY, "-"]


def attempts(node, commands, timeout="1min"):
    """A script that asks each command, and prints its answer or its error."""
    step = 'TRY\nPRINT QUERY(":{}:{}", {})\nCATCH e\nPRINT $e.message\nENDTRY\n'
    return "".join(step.format(node, command, timeout) for command in commands)


def assert_outcomes(lines, expected):
    """A number must be the whole line, and any other text a part of it."""
    assert len(lines) == len(expected), lines
    for line, wanted in zip(lines, expected):
        assert line == str(wanted) if not isinstance(wanted, str) else wanted in line, lines


class Terminal:
    """The far end of a serial line. A subclass gets what comes in `take`."""

    def __init__(self):
        self.master, self.terminal = os.openpty()
        tty.setraw(self.terminal)
        self.path = os.ttyname(self.terminal)
        self.stop = os.pipe()
        self.thread = threading.Thread(target=self._serve, daemon=True)
        self.thread.start()

    def _serve(self):
        while self.master in select.select([self.master, self.stop[0]], [], [])[0]:
            self.take(os.read(self.master, 4096))

    def close(self):
        """Once all that was sent has been taken."""
        os.write(self.stop[1], b".")
        self.thread.join()
        for descriptor in [self.master, self.terminal, *self.stop]:
            os.close(descriptor)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()


def obey(request):
    """Each register holds its own address, and every third bit is set."""
    function, address, count = struct.unpack_from(">BHH", request)
    if function > 4:
        return request[:5]
    data = b"".join(struct.pack(">H", address + n) for n in range(count))
    if function < 3:
        data = sum(1 << n for n in range(count) if (address + n) % 3 == 0).to_bytes((count + 7) // 8, "little")
    return bytes([function, len(data)]) + data


def exception(request, code):
    return bytes([request[0] | 0x80, code])


def rtu_frame(unit, content):
    return bytes([unit]) + content + struct.pack(">H", computeCRC(bytes([unit]) + content))


class RtuPlc(Terminal):
    """`handler(request)` gives the reply, or None, or a list of whole frames."""

    def __init__(self, handler=obey):
        self.handler, self.requests, self.silences = handler, [], []
        self.pending, self.answered_at = b"", None
        super().__init__()
        self.address = f"modbus://{self.path}"

    def take(self, data):
        if self.answered_at and not self.pending:
            self.silences.append(time.monotonic() - self.answered_at)
        self.pending += data
        while len(self.pending) >= 8:
            size = 9 + self.pending[6] if self.pending[1] in (15, 16) else 8
            if len(self.pending) < size:
                return
            frame, self.pending = self.pending[:size], self.pending[size:]
            unit, request = frame[0], frame[1:-2]
            self.requests.append((unit, request.hex()) if frame == rtu_frame(unit, request) else "damaged")
            reply = self.handler(request) if unit != 0 else None
            self.answered_at = time.monotonic()
            os.write(self.master, rtu_frame(unit, reply) if isinstance(reply, bytes) else b"".join(reply or []))


class TcpPlc:
    """The same. `frame` makes a whole frame for the present request, or an earlier one."""

    def __init__(self, handler=obey):
        self.handler, self.requests = handler, []
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.address = f"modbus://127.0.0.1:{self.listener.getsockname()[1]}"
        threading.Thread(target=self._serve, daemon=True).start()

    def frame(self, unit, content, age=0):
        return struct.pack(">HHHB", self.number - age, 0, len(content) + 1, unit) + content

    def _serve(self):
        try:
            while True:
                self._converse(self.listener.accept()[0])
        except OSError:
            pass

    def _converse(self, connection):
        with connection, connection.makefile("rb") as stream:
            while head := stream.read(7):
                self.number, _, size, unit = struct.unpack(">HHHB", head)
                request = stream.read(size - 1)
                self.requests.append((unit, request.hex()))
                reply = self.handler(request)
                connection.sendall(self.frame(unit, reply) if isinstance(reply, bytes) else b"".join(reply or []))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.listener.shutdown(socket.SHUT_RDWR)
        self.listener.close()


class Adapter(Terminal):
    """slcan as Lawicel describes it. `handler(id, data)` gives the frames that answer, as pairs."""

    def __init__(self, handler=lambda identifier, data: [], refuses=()):
        self.handler, self.refuses = handler, tuple(refuses)
        self.frames, self.pending, self.is_open = [], "", False
        super().__init__()
        self.address = f"can://{self.path}"

    def take(self, data):
        *lines, self.pending = (self.pending + data.decode()).split("\r")
        for line in lines:
            os.write(self.master, self._answer(line).encode())

    def _answer(self, line):
        if not line or line.startswith(self.refuses) or self.is_open == (line[0] in "SO"):
            return "\a"
        if line[0] in "SOC":
            self.is_open = line == "O"
            return "\r"
        identifier, data = int(line[1:4], 16), bytes.fromhex(line[5:])
        self.frames.append((identifier, data.hex()))
        answers = self.handler(identifier, data)
        return "z\r" + "".join(f"t{one:03X}{len(content)}{content.hex()}\r" for one, content in answers)
