"""The fixtures of all system tests, and what becomes of a test that can't run."""

import os
from pathlib import Path

import pytest
from cable import Cable
from live import Server
from support import SANITIZED, Instrument, Lab
from terminal import PROMPT, Terminal

# tests/CMakeLists.txt tells ctest that this exit status means "skipped".
SKIPPED_STATUS = 77


def pytest_collection_modifyitems(config, items):
    """Under a sanitizer, the tests that are marked `unsanitized` are left out. The plain run has them."""
    left_out = [item for item in items if SANITIZED and item.get_closest_marker("unsanitized")]
    config.hook.pytest_deselected(items=left_out)
    items[:] = [item for item in items if item not in left_out]


def reason_of(skipped):
    if hasattr(skipped, "wasxfail"):
        return f"it is expected to fail: {skipped.wasxfail}"
    return skipped.longrepr[-1].removeprefix("Skipped: ")


@pytest.hookimpl(hookwrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    """With TACTUS_EVERY_TEST set, as in CI, a test that is skipped has failed."""
    report = (yield).get_result()
    if report.skipped and os.environ.get("TACTUS_EVERY_TEST"):
        report.longrepr = f"TACTUS_EVERY_TEST is set, and this can't run: {reason_of(report)}"
        report.outcome = "failed"
        vars(report).pop("wasxfail", None)


# The same goes for a file that is skipped as a whole.
pytest_make_collect_report = pytest_runtest_makereport


def pytest_sessionfinish(session):
    """Lists what was skipped. ctest hides the output of a file that passes, so it names a file for the list."""
    terminal = session.config.pluginmanager.get_plugin("terminalreporter")
    skipped = [*terminal.stats.get("skipped", []), *terminal.stats.get("xfailed", [])]
    if not skipped:
        return
    lines = "".join(f"NOT RUN: {report.nodeid}: {reason_of(report)}\n" for report in skipped)
    terminal.write("\n" + lines, yellow=True, bold=True)
    if path := os.environ.get("TACTUS_SKIP_LIST"):
        Path(path).write_text(lines)
        if session.exitstatus in (pytest.ExitCode.OK, pytest.ExitCode.NO_TESTS_COLLECTED):
            session.exitstatus = SKIPPED_STATUS


@pytest.fixture
def lab(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    made = Lab(tmp_path)
    yield made
    made.close()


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
        one.close()
