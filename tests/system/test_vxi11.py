"""vxi11:// through liblxi. The port mapper's port needs root, or a namespace of one's own."""

import os
import subprocess
from pathlib import Path

import pytest
from support import SANITIZED, TACTUS, kill, read_until

pytestmark = pytest.mark.skipif(os.geteuid() != 0, reason="port 111 is privileged")

HOST = f"127.1.{os.getpid() >> 8 & 255}.{os.getpid() & 255}"


@pytest.fixture(autouse=True)
def rpc_before_the_sanitizer(lab):
    """A sanitizer can't load the module with its symbols first, and must find the xdr functions at the start."""
    if SANITIZED:
        module = Path(TACTUS).parent / "lib/tactus/vxi11.so"
        options = os.environ["ASAN_OPTIONS"] + ":verify_asan_link_order=0"
        lab.caps = ["env", f"LD_PRELOAD={module}", f"ASAN_OPTIONS={options}"]


def test_lxi_tools_accepts_the_server(lab):
    lab.peer("vxi11_scope", HOST)
    assert "Test,Scope" in subprocess.check_output(["lxi", "scpi", "-a", HOST, "*IDN?"], text=True)


@pytest.mark.parametrize("address", [f"vxi11://{HOST}", f"TCPIP0::{HOST}::inst0::INSTR", f"TCPIP::{HOST}::INSTR"])
def test_questions_blocks_and_late_replies(lab, address):
    scope = lab.peer("vxi11_scope", HOST)
    script = """
        :S:RUN
        PRINT REQUEST(":S:*IDN?", %2, 1min)
        SET curve = QUERY_BLOCK(":S:CURVE?")
        PRINT LEN($curve), $curve[10], $curve[99999]
        PRINT REQUEST(":S:SLOW?", %0, 1s, -1), QUERY(":S:ECHO? 2", 1min)
        :S:ECHO? 3
        PRINT QUERY(":S:ECHO? 4", 1min)
        """
    assert lab.output(script, f"--node=S={address}") == ["Scope", "100000 10 249", "-1 2", "4"]
    assert scope.stdout.readline() == "RUN\n"


@pytest.mark.parametrize("question", ["ECHO? 1", "CRASH?"], ids=["at any time", "while it owes a reply"])
def test_a_restart(lab, question):
    scope = lab.peer("vxi11_scope", HOST)
    script = f"""
        PRINT QUERY(":S:ECHO? 1", 1min)
        WAIT UNTIL REQUEST(":S:{question}", %0, 1min, 0) == 0
        :S:KEPT
        PRINT "down"
        PRINT QUERY(":S:ECHO? 2", 1min)
        """
    process = lab.start(script, f"--node=S=vxi11://{HOST}")
    read_until(process.stdout, "1")
    if question != "CRASH?":
        kill(scope)
    read_until(process.stdout, "down")
    scope.wait()
    scope = lab.peer("vxi11_scope", HOST)
    output, messages = process.communicate()
    assert (output, process.returncode) == ("2\n", 0), messages
    assert scope.stdout.readline() == "KEPT\n"


def test_attempts_on_a_hung_instrument_leave_no_socket_open(lab):
    scope = lab.peer("vxi11_scope", HOST, "hung")
    lab.start(":S:RUN\nSLEEP 1h", f"--node=S=vxi11://{HOST}")
    events = [scope.stdout.readline() for _ in range(5)]
    assert events.count("hung up\n") == 2
