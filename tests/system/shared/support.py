"""Runs `tactus` as a user would, and plays instruments for it."""

import os
import re
import resource
import socket
import subprocess
import sys
import textwrap
import threading
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]
PEERS = Path(__file__).with_name("peers")
TACTUS = os.environ.get("TACTUS", str(ROOT / "build" / "tactus"))
SANITIZED = os.environ.get("TACTUS_SANITIZED") == "1"
HAS_JIT = (Path(TACTUS).parent / "lib" / "tactus" / "jit.so").exists()
ENGINES = ["--jit=off", "--jit=on"] if HAS_JIT else ["--jit=off"]
# Only a test that has already failed waits this long.
PATIENCE = int(os.environ.get("TACTUS_PATIENCE", 120))

# A sanitizer's finding must not pass for the status 1 of a script's error.
os.environ["ASAN_OPTIONS"] = os.environ["UBSAN_OPTIONS"] = "exitcode=99"
os.environ["LSAN_OPTIONS"] = f"print_suppressions=0:suppressions={Path(__file__).with_name('leaks.supp')}"
# A race must show even if the test goes on to kill the process.
os.environ["TSAN_OPTIONS"] = f"exitcode=99:halt_on_error=1:suppressions={Path(__file__).with_name('races.supp')}"
if SANITIZED:
    # Its frames are several times as large, and the limits on nesting are made for ordinary ones.
    resource.setrlimit(resource.RLIMIT_STACK, (128 << 20, resource.getrlimit(resource.RLIMIT_STACK)[1]))

MEBIBYTE = 1 << 20
huge = pytest.mark.skipif(SANITIZED, reason="a sanitizer needs minutes and gigabytes for it")


class Lab:
    """A folder to write files in and run commands from."""

    def __init__(self, folder):
        self.folder = folder
        self.processes = []
        self.caps = []

    def write(self, name, content):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else textwrap.dedent(content).lstrip("\n").encode())
        return name

    def tactus(self, *arguments, wrapper=(), **options):
        options = {"stdin": subprocess.DEVNULL, "cwd": self.folder, **options}
        done = subprocess.run(
            [*self.caps, *wrapper, TACTUS, *map(str, arguments)],
            capture_output=True,
            text=True,
            timeout=PATIENCE,
            **options,
        )
        done.stderr = without_slow_disk(done.stderr)
        return done

    def run(self, script, *arguments, **options):
        return self.tactus("run", self.write("test.seq", script), *arguments, **options)

    def output(self, script, *arguments, **options):
        """What a script prints, as lines. It must succeed."""
        done = self.run(script, *arguments, **options)
        assert done.returncode == 0, done.stderr
        return done.stdout.splitlines()

    def spawn(self, *arguments, **options):
        options = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
        process = subprocess.Popen([*self.caps, TACTUS, *map(str, arguments)], cwd=self.folder, text=True, **options)
        self.processes.append(process)
        return process

    def start(self, script, *arguments, **options):
        return self.spawn("run", self.write("test.seq", script), *arguments, **options)

    def peer(self, name, *arguments):
        """Starts one of the programs in peers/, and waits until it is ready."""
        command = [sys.executable, "-B", PEERS / f"{name}.py", *map(str, arguments)]
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, bufsize=1)
        self.processes.append(process)
        read_until(process.stdout, "ready")
        return process

    def serve_simulation(self, path, *arguments):
        """Starts `tactus sim`, and gives its port."""
        return int(self.spawn("sim", path, "--port", 0, *arguments).stdout.readline().rsplit(":", 1)[1])

    def stop_all(self):
        for process in self.processes:
            process.kill()
            process.wait()


port_claims = []


def free_port():
    """Below those that the kernel hands out, and claimed against the tests that run beside this one."""
    for port in range(20000 + len(port_claims), 32000):
        claim = socket.socket(socket.AF_UNIX)
        try:
            claim.bind(f"\0tactus-test-port-{port}")
            with socket.socket() as probe:
                probe.bind(("127.0.0.1", port))
        except OSError:
            claim.close()
            continue
        port_claims.append(claim)
        return port
    raise AssertionError("no port is free")


def kill(process):
    process.kill()
    process.wait()


def without_slow_disk(messages):
    """A busy computer's disk can stall in any test."""
    if "doesn't keep up" not in messages:
        return messages
    said = "doesn't keep up|data waits in memory$|STORAGE.Trouble is [01]|is being written again"
    return re.sub(rf"^.*({said}).*\n", "", messages, flags=re.M)


def without_jit_report(messages):
    """The other messages, and how often compiled code was entered."""
    entered = re.search(r"^jit: in all, .* entered ([\d,]+) time", messages, re.M)
    return re.sub(r"^jit: .*\n", "", messages, flags=re.M), int(entered[1].replace(",", "")) if entered else 0


def read_until(stream, text):
    """Reads lines up to the first that holds the text."""
    seen = ""
    while text not in seen:
        line = stream.readline()
        assert line, f"the stream ended without {text!r}:\n{seen}"
        seen += line
    return seen


class Instrument:
    """A threaded server. `handler(line, connection)` gives the bytes of the reply, or None."""

    def __init__(self, handler=None, terminator=b"\n", listening=True, greeting=b""):
        self.handler = handler or (lambda line, connection: None)
        self.terminator = terminator
        self.greeting = greeting
        self.lines = []
        self.connections = []
        self.threads = []
        self.changed = threading.Condition()
        self.listener = self._bind(0)
        self.port = self.listener.getsockname()[1]
        self.address = f"tcp://127.0.0.1:{self.port}"
        self.node = f"--node=HV={self.address}"
        if listening:
            self.listen()

    @staticmethod
    def _bind(port):
        listener = socket.socket()
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(("127.0.0.1", port))
        return listener

    def listen(self):
        self.listener.listen()
        threading.Thread(target=self._accept, args=(self.listener,), daemon=True).start()

    def close(self):
        for one in [self.listener, *self.connections]:
            try:
                one.shutdown(socket.SHUT_RDWR)
            except OSError:
                pass
        self.listener.close()

    def power_off(self):
        """Connections are refused until listen() is called."""
        self.close()
        self.listener = self._bind(self.port)

    def wait_for(self, line):
        with self.changed:
            assert self.changed.wait_for(lambda: line in self.lines, PATIENCE), self.lines

    def wait_until_closed(self):
        """Until all that was sent on earlier connections has been read."""
        with socket.create_connection(("127.0.0.1", self.port)) as last:
            last.shutdown(socket.SHUT_WR)
            last.recv(1)
        for thread in self.threads:
            thread.join(PATIENCE)

    def _accept(self, listener):
        while True:
            try:
                connection, _ = listener.accept()
            except OSError:
                return
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self.connections.append(connection)
            thread = threading.Thread(target=self._serve, args=(connection,), daemon=True)
            thread.start()
            self.threads.append(thread)

    def _serve(self, connection):
        pending = bytearray()
        with connection:
            try:
                connection.sendall(self.greeting)
                while chunk := connection.recv(65536):
                    pending += chunk
                    if self.terminator[-1:] not in chunk:
                        continue
                    *lines, pending = pending.split(self.terminator)
                    for line in lines:
                        with self.changed:
                            self.lines.append(line.decode())
                            self.changed.notify_all()
                        connection.sendall(self.handler(line.decode(), connection) or b"")
            except OSError:
                pass


def answering(replies):
    """A handler that looks each line up."""
    return lambda line, connection: replies.get(line)
