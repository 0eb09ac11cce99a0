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
from process import PATIENCE, SANITIZER_STATUS, Process, assert_no_fault, give_up, read_until

SHARED = Path(__file__).resolve().parent
ROOT = SHARED.parents[2]
PEERS = SHARED / "peers"
TACTUS = os.environ.get("TACTUS", str(ROOT / "build" / "tactus"))
SANITIZED = os.environ.get("TACTUS_SANITIZED") == "1"
ENGINES = ["--jit=off", "--jit=on"]

socket.setdefaulttimeout(PATIENCE)

os.environ["UBSAN_OPTIONS"] = f"exitcode={SANITIZER_STATUS}"
# The leak check can guess wrong where a module's thread-local data ends, and then crashes.
os.environ["ASAN_OPTIONS"] = f"exitcode={SANITIZER_STATUS}:intercept_tls_get_addr=0"
os.environ["LSAN_OPTIONS"] = f"print_suppressions=0:suppressions={SHARED}/leaks.supp"
# A race must show even if the test goes on to kill the process.
os.environ["TSAN_OPTIONS"] = f"exitcode={SANITIZER_STATUS}:halt_on_error=1:suppressions={SHARED}/races.supp"
if SANITIZED:
    # Its frames are several times as large, and the limits on nesting are made for ordinary ones.
    resource.setrlimit(resource.RLIMIT_STACK, (128 << 20, resource.getrlimit(resource.RLIMIT_STACK)[1]))

MEBIBYTE = 1 << 20
huge = pytest.mark.unsanitized(reason="a sanitizer needs minutes and gigabytes for it")


def repetitions(count, sanitized):
    """A number of seeded cases or a size of input, and the lighter one for a sanitizer, which is ten times as slow."""
    return sanitized if SANITIZED else count


class Lab:
    """A folder to write files in and run commands from."""

    def __init__(self, folder):
        self.folder = folder
        self.processes = []
        self.spawned = []  # those of the processes that are Tactus
        self.caps = []  # words in front of the command `tactus`
        self.network = []  # words in front of every command, which put it in another network

    def write(self, name, content):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else textwrap.dedent(content).lstrip("\n").encode())
        return name

    def tactus(self, *arguments, wrapper=(), **options):
        options = {"stdin": subprocess.DEVNULL, "cwd": self.folder, **options}
        command = [*self.network, *self.caps, *wrapper, TACTUS, *map(str, arguments)]
        try:
            done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE, **options)
        except subprocess.TimeoutExpired as late:
            give_up("Tactus to end", [(part or b"").decode(errors="replace") for part in [late.stdout, late.stderr]])
        assert_no_fault(done.returncode, done.stdout + done.stderr)
        done.stderr = without_slow_disk(done.stderr)
        return done

    def on_engine(self, engine, *arguments, **options):
        """Runs `tactus run` with one of the ENGINES. It fails if the JIT has left the script to the interpreter."""
        done = self.tactus("run", *arguments, engine, "--jit-report", **options)
        report = done.stderr
        done.stderr, entries = without_jit_report(report)
        has_run_a_script = done.returncode != 2 and any(str(argument).endswith(".seq") for argument in arguments)
        assert (entries > 0) == (engine == "--jit=on" and has_run_a_script), report
        assert "couldn't compile" not in report, report
        return done

    def run(self, script, *arguments, **options):
        return self.tactus("run", self.write("test.seq", script), *arguments, **options)

    def output(self, script, *arguments, **options):
        """What a script prints, as lines. It must succeed."""
        done = self.run(script, *arguments, **options)
        assert done.returncode == 0, done.stderr
        return done.stdout.splitlines()

    def launch(self, command, **options):
        """Starts any program. It is killed at the end of the test."""
        self.processes.append(Process([*self.network, *command], **options))
        return self.processes[-1]

    def spawn(self, *arguments, **options):
        options = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
        self.spawned.append(self.launch([*self.caps, TACTUS, *map(str, arguments)], cwd=self.folder, **options))
        return self.spawned[-1]

    def start(self, script, *arguments, **options):
        return self.spawn("run", self.write("test.seq", script), *arguments, **options)

    def peer(self, name, *arguments):
        """Starts one of the programs in peers/, and waits until it is ready."""
        command = [sys.executable, "-B", PEERS / f"{name}.py", *map(str, arguments)]
        process = self.launch(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=1)
        read_until(process.stdout, "ready")
        return process

    def serve_simulation(self, path, *arguments):
        """Starts `tactus sim`, and gives its port."""
        return int(self.spawn("sim", path, "--port", 0, *arguments).stdout.readline().rsplit(":", 1)[1])

    def stop_all(self):
        for process in self.processes:
            kill(process)

    def close(self):
        """Fails if a run in the background has met a fault, even one that the test didn't look at."""
        self.stop_all()
        for process in self.spawned:
            assert_no_fault(process.returncode, process.all_output())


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
            except TimeoutError:
                continue
            except OSError:
                return
            connection.settimeout(None)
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
