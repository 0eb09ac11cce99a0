"""Fixtures: the command under test, and instruments on loopback sockets."""

import pytest
from cable import Cable
from live import Server
from support import SANITIZED, Instrument, Lab
from terminal import PROMPT, Terminal


@pytest.fixture
def lab(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    made = Lab(tmp_path)
    yield made
    made.stop_all()


@pytest.fixture
def capped(lab):
    """At a limit and beyond it, time and memory must stay bounded. A sanitizer maps terabytes."""
    lab.caps = ["prlimit", "--cpu=120", *([] if SANITIZED else [f"--data={4 << 30}"])]


@pytest.fixture
def instrument():
    """Makes instruments from a function that handles one line."""
    made = []

    def make(handler=None, **options):
        made.append(Instrument(handler, **options))
        return made[-1]

    yield make
    for one in made:
        one.close()


@pytest.fixture
def serve(lab):
    """Starts servers. Each must end in order, so that a sanitizer gets its say."""
    made = []

    def make(*arguments, **options):
        made.append(Server(lab, *arguments, **options))
        return made[-1]

    yield make
    for server in made:
        if server.process.poll() is None:
            server.process.terminate()
            server.process.stdout.read()
            assert server.process.wait() in (143, 1), server.log
        assert server.process.returncode in (143, 1, -9), server.log


@pytest.fixture
def cable(lab):
    made = Cable(lab.folder)
    yield made
    made.unplug()


@pytest.fixture
def terminal(lab):
    made = []

    def make(*arguments, prompts=True):
        made.append(Terminal(lab, *arguments))
        if prompts:
            made[-1].see(PROMPT)
        return made[-1]

    yield make
    for one in made:
        one.child.close(force=True)
