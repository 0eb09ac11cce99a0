"""A running `tactus serve`, and clients of it."""

import collections
import re
import socket
import threading

from process import PATIENCE, assert_no_fault, give_up, pauses, read_until


class Connection:
    def __init__(self, port):
        self.socket = socket.create_connection(("127.0.0.1", port), PATIENCE)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.stream = self.socket.makefile("rb")
        self.last_lines = collections.deque(maxlen=20)

    def send(self, *lines):
        self.socket.sendall("".join(line + "\n" for line in lines).encode())

    def read(self):
        try:
            line = self.stream.readline()
        except TimeoutError:
            give_up("the server's next line", self.last_lines)
        assert line.endswith(b"\n"), "the server has closed the connection"
        self.last_lines.append(line[:-1].decode())
        assert_no_fault(None, self.last_lines[-1])
        return self.last_lines[-1]

    def ask(self, question):
        self.send(question)
        return self.read()

    def add(self, script):
        self.send(*("ADDLINE " + line.strip() for line in script.strip().splitlines()))

    def until(self, question, part):
        """Asks until the answer holds that text."""
        for _ in pauses():
            if part in (answer := self.ask(question)):
                return answer
        give_up(f"{part!r} in the answer to {question}", [answer])

    def run_to_pause(self, command="RESUME"):
        self.send(command)
        self.until("STATUS?", "PAUSED")
        return self.variables()

    def variables(self):
        """Numbers as numbers, and the rest as text."""
        pairs = (part.split("=", 1) for part in self.ask("SHOWVARIABLES?").split("|"))
        return {name: float(value) if re.fullmatch(r"-?[\d.]+", value) else value for name, value in pairs}

    def errors(self):
        found = []
        while not (entry := self.ask("SYST:ERR?")).startswith("0,"):
            found.append(entry)
        return found

    def is_closed(self):
        try:
            return self.stream.read() == b""
        except ConnectionError:
            return True

    def close(self):
        self.stream.close()
        self.socket.close()


class Server:
    def __init__(self, lab, *arguments, port=("--port", 0)):
        self.process = lab.spawn("serve", *port, *arguments)
        self.log = read_until(self.process.stderr, "listening on")
        self.port = int(self.log.rsplit(":", 1)[1])
        self.reader = threading.Thread(target=self._read_log, daemon=True)
        self.reader.start()

    def _read_log(self):
        self.log += self.process.stderr.read(patience=None)

    def connect(self):
        return Connection(self.port)

    def stop(self, status=143):
        """Ends it in order, and gives the lines that it has printed."""
        self.process.terminate()
        printed = self.process.stdout.read().splitlines()
        assert self.process.wait() == status
        self.reader.join(PATIENCE)
        return printed

    def kill(self):
        self.process.kill()
        self.process.wait()
