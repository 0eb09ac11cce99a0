"""The tests' own safeguards: no skip, hang or crash goes unnoticed."""

import os
import re
import shutil
import subprocess
import sys

import process
import pytest
import support
from live import Connection
from support import ROOT, SHARED, Lab, read_until

SKIPS = """
import pytest
def test_runs(): pass
def test_skips(): pytest.skip("no cable")
@pytest.mark.skipif(True, reason="no crate")
def test_is_marked(): pass
@pytest.fixture
def magnet(): pytest.skip("no magnet")
def test_lacks_a_fixture(magnet): pass
@pytest.mark.xfail(reason="no luck")
def test_is_excused(): assert False
"""
REASONS = ["no cable", "no crate", "no magnet", "no luck"]
SKIPPED_FILE = 'import pytest\npytest.importorskip("no_such_module")'


@pytest.fixture
def run_tests(lab):
    """Runs one file of tests under a copy of this suite's configuration."""
    for name in ["conftest.py", "pytest.ini"]:
        shutil.copy(SHARED.parent / name, lab.folder)
    (lab.folder / "shared").symlink_to(SHARED)

    def run(text, **settings):
        environment = {name: value for name, value in os.environ.items() if not name.startswith("TACTUS_")}
        command = [sys.executable, "-B", "-m", "pytest", "-q", lab.write("test_it.py", text)]
        return subprocess.run(command, cwd=lab.folder, env=environment | settings, capture_output=True, text=True)

    return run


@pytest.mark.parametrize("text, reasons", [(SKIPS, REASONS), (SKIPPED_FILE, ["no_such_module"])], ids=["tests", "file"])
def test_a_skip_is_listed_for_ctest_and_fails_in_ci(lab, run_tests, text, reasons):
    listed = run_tests(text, TACTUS_SKIP_LIST="list")
    assert listed.returncode == 77 and (lab.folder / "list").read_text() in listed.stdout
    failed = run_tests(text, TACTUS_SKIP_LIST="list", TACTUS_EVERY_TEST="1")
    assert failed.returncode in (1, 2) and not re.search(r"\d (skipped|xfailed)", failed.stdout)
    for reason in reasons:
        assert re.search(f"NOT RUN: test_it.py.*{reason}", listed.stdout)
        assert re.search(f"this can't run: .*{reason}", failed.stdout)


def test_a_skip_does_not_hide_a_failure(run_tests):
    assert run_tests(SKIPS + "def test_fails(): assert False", TACTUS_SKIP_LIST="list").returncode == 1


def test_an_empty_list_of_cases_fails(run_tests):
    done = run_tests('import pytest\n@pytest.mark.parametrize("case", [])\ndef test_none(case): pass')
    assert done.returncode == 2 and "Empty parameter set" in done.stdout


@pytest.mark.parametrize("sanitized, outcome", [("0", "2 passed in"), ("1", "1 passed, 1 deselected in")])
def test_only_a_sanitizer_leaves_a_marked_test_out(run_tests, sanitized, outcome):
    text = "from support import huge\n@huge\ndef test_huge(): pass\ndef test_small(): pass"
    done = run_tests(text, TACTUS_SANITIZED=sanitized, TACTUS_EVERY_TEST="1")
    assert done.returncode == 0 and outcome in done.stdout


def test_no_unit_test_skips():
    """They need nothing from the computer, and ctest would let a skip pass."""
    sources = list((ROOT / "tests" / "unit").rglob("*.?pp"))
    assert sources and [path.name for path in sources if re.search("GTEST_SKIP|DISABLED_", path.read_text())] == []


@pytest.fixture
def stand_in(lab, monkeypatch):
    """Gives a second lab, in which `tactus` is a shell script."""

    def make(script):
        program = lab.folder / lab.write("tactus", f"#!/bin/sh\nulimit -c 0\n{script}\n")
        program.chmod(0o755)
        monkeypatch.setattr(support, "TACTUS", str(program))
        return Lab(lab.folder)

    return make


@pytest.mark.parametrize(
    "script",
    [
        "kill -SEGV $$",
        "kill -ABRT $$",
        "exit 99",
        "echo 'a.seq:1:1: error: internal error: map::at' >&2; exit 1",
        "echo 'caught internal error: map::at'",
        "echo '==1==ERROR: AddressSanitizer: heap-use-after-free' >&2",
        "echo 'a.cpp:1:1: runtime error: signed integer overflow' >&2",
        "echo 'WARNING: ThreadSanitizer: data race' >&2",
    ],
)
def test_a_fault_fails_a_run_that_nobody_looks_at(stand_in, script):
    faulty = stand_in(script)
    with pytest.raises(AssertionError, match="Tactus has"):
        faulty.tactus()
    faulty.spawn().wait()
    with pytest.raises(AssertionError, match="Tactus has"):
        faulty.close()


def test_a_run_that_never_entered_compiled_code_is_no_test_of_the_jit(stand_in):
    with pytest.raises(AssertionError):
        stand_in("true").on_engine("--jit=on", "a.seq")


@pytest.mark.parametrize(
    "wait",
    [
        lambda child: read_until(child.stdout, "never"),
        lambda child: child.stdout.readline(),
        lambda child: child.stdout.read(0.05),
        lambda child: child.communicate(),
        lambda child: child.wait(0.05),
    ],
    ids=["read_until", "readline", "read", "communicate", "wait"],
)
def test_a_wait_for_a_silent_program_ends_and_shows_what_had_come(lab, monkeypatch, wait):
    child = lab.start('PRINT "so far"\nSLEEP 1h')
    read_until(child.stdout, "so far")
    monkeypatch.setattr(process, "PATIENCE", 0.05)
    with pytest.raises(AssertionError, match="gave up waiting .*\nso far"):
        wait(child)


def test_a_wait_ends_although_other_lines_keep_coming(lab, monkeypatch):
    child = lab.start('WHILE 1\nPRINT "again"\nDONE')
    read_until(child.stdout, "again")
    monkeypatch.setattr(process, "PATIENCE", 0.05)
    with pytest.raises(AssertionError, match="(?s)gave up waiting for 'never'.*again"):
        read_until(child.stdout, "never")


def test_a_wait_for_a_silent_server_ends_and_shows_what_had_come(instrument):
    wire = Connection(instrument(greeting=b"hello\n").port)
    assert wire.read() == "hello"
    wire.socket.settimeout(0.05)
    with pytest.raises(AssertionError, match="gave up waiting .*\nhello"):
        wire.read()
