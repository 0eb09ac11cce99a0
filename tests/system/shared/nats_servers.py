"""Real NATS servers on loopback, and a wire to one that can be cut."""

import os
import shutil
import socket
import subprocess
import threading

from support import free_port, kill, read_until

PROGRAM = shutil.which("nats-server", path=os.environ["PATH"] + ":/usr/sbin")


class Nats:
    def __init__(self, lab, *options, jetstream=True):
        self.lab, self.port = lab, free_port()
        self.url = f"nats://127.0.0.1:{self.port}"
        store = ["--jetstream", "--store_dir", f"nats{self.port}"] if jetstream else []
        self.command = [PROGRAM, "--addr", "127.0.0.1", "--port", str(self.port), *store, *options]
        self.start()

    def start(self):
        self.process = self.lab.launch(self.command, cwd=self.lab.folder, stderr=subprocess.PIPE)
        read_until(self.process.stderr, "Server is ready")
        threading.Thread(target=self.process.stderr.read, args=[None], daemon=True).start()

    def kill(self):
        kill(self.process)


def cluster(lab):
    routes = [f"nats://127.0.0.1:{free_port()}" for _ in range(3)]
    shared = ["--cluster_name", "test", "--routes", ",".join(routes)]
    return [Nats(lab, "--name", f"n{index}", "--cluster", route, *shared) for index, route in enumerate(routes)]


class Wire:
    """While it is cut, bytes wait in it, as they do in TCP. `tamper` may change what goes to the client."""

    def __init__(self, server):
        self.target = ("127.0.0.1", server.port)
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.listener.settimeout(None)
        self.url = f"nats://127.0.0.1:{self.listener.getsockname()[1]}"
        self.whole = threading.Event()
        self.whole.set()
        self.tamper = lambda message: message
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        while True:
            near = self.listener.accept()[0]
            far = socket.create_connection(self.target)
            for ends in [(near, far, False), (far, near, True)]:
                ends[0].settimeout(None)
                ends[0].setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                threading.Thread(target=self._carry, args=ends, daemon=True).start()

    def _carry(self, source, sink, to_client):
        stream = source.makefile("rb")
        try:
            while message := stream.readline():
                if message.split()[0] in (b"MSG", b"HMSG", b"PUB", b"HPUB"):
                    message += stream.read(int(message.split()[-1]) + 2)
                self.whole.wait()
                sink.sendall(self.tamper(message) if to_client else message)
            sink.shutdown(socket.SHUT_WR)
        except OSError:
            pass
