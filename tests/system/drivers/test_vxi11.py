"""vxi11:// against a small server."""

import os
import re
import socket
import subprocess

import pytest
from support import SANITIZED, kill, read_until

HOST = f"127.1.{os.getpid() >> 8 & 255}.{os.getpid() & 255}"
NODE = f"--node=S=vxi11://{HOST}"


@pytest.fixture(autouse=True)
def port_mapper_s_port(lab):
    """VXI-11 fixes the port 111, which is privileged. Anybody may open it in a network namespace of their own."""
    script = "PATH=$PATH:/usr/sbin ip link set lo up && echo ready && exec cat"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    holder = lab.launch(["unshare", "--map-root-user", "--net", "sh", "-c", script], **pipes)
    if (said := holder.stdout.readline().strip()) == "ready":
        lab.network = ["nsenter", f"--target={holder.pid}", "--user", "--net", "--preserve-credentials"]
        return
    try:
        socket.create_server((HOST, 111)).close()
    except OSError as error:
        pytest.skip(f"the port 111 can't be opened here ({error.strerror}), nor in a namespace ({said})")


@pytest.fixture(autouse=True)
def rpc_before_the_sanitizer(lab):
    """A sanitizer wraps the xdr functions, and crashes if it hasn't found them at the start."""
    if SANITIZED:
        options = os.environ["ASAN_OPTIONS"] + ":verify_asan_link_order=0"
        lab.caps = ["env", "LD_PRELOAD=libtirpc.so.3", f"ASAN_OPTIONS={options}"]


def test_lxi_tools_accepts_the_server(lab):
    lab.peer("vxi11_scope", HOST)
    assert "Test,Scope" in subprocess.check_output([*lab.network, "lxi", "scpi", "-a", HOST, "*IDN?"], text=True)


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
        WAIT UNTIL REQUEST(":S:{question}", %0, 10s, 0) == 0
        :S:KEPT
        PRINT "down"
        PRINT QUERY(":S:ECHO? 2", 1min)
        """
    process = lab.start(script, NODE)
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
    lab.start(":S:RUN\nSLEEP 1h", NODE)
    events = [scope.stdout.readline() for _ in range(5)]
    assert events.count("hung up\n") == 2


@pytest.mark.parametrize("habit", ["usual", "boundless", "choosy"])
def test_a_long_message_goes_in_parts(lab, habit):
    scope = lab.peer("vxi11_scope", HOST, habit)
    messages = ["DATA " + "1" * size for size in (1018, 1019, 5000)]
    lab.output("".join(f":S:{message}\n" for message in messages), NODE)
    assert [scope.stdout.readline().strip() for _ in messages] == messages


@pytest.mark.parametrize(
    "error, said",
    [("11,0", "locked"), ("15,0", "timeout"), ("15,4", "only 4 of 11 bytes"), ("17,0", "input or output")],
)
def test_the_error_of_a_write(lab, error, said):
    scope = lab.peer("vxi11_scope", HOST)
    done = lab.run(f":S:ERROR {error}\n:S:NEXT", NODE)
    assert done.returncode == 1 and re.search(f'"ERROR {error}" .*{said}', done.stderr), done.stderr
    assert scope.stdout.readline() == "NEXT\n"


def test_a_forgotten_link_is_opened_again(lab):
    lab.peer("vxi11_scope", HOST)
    assert lab.output(':S:FORGET\nPRINT QUERY(":S:ECHO? 1", 1min)', NODE) == ["1"]


def test_a_wrong_device(lab):
    lab.peer("vxi11_scope", HOST)
    read_until(lab.start(":S:RUN", NODE + "/gpib0,9").stderr, "link to gpib0,9: VXI-11 error 21, there is no device")


@pytest.mark.parametrize("habit", ["usual", "linewise"])
def test_a_reply_goes_on_up_to_end(lab, habit):
    lab.peer("vxi11_scope", HOST, habit)
    script = """
        PRINT QUERY_BLOCK(":S:OPEN?", 1min)
        PRINT LEN(QUERY_BLOCK(":S:CURVE?", 1min)), LEN(QUERY_BLOCK(":S:DEEP?", 1min)), QUERY(":S:ECHO? 1", 1min)
        """
    assert lab.output(script, NODE) == ["[97, 10, 98, 13, 10]", "100000 2000000 1"]


def test_late_replies_behind_a_gateway(lab):
    lab.peer("vxi11_scope", HOST, "gateway")
    script = """
        PRINT QUERY(":S:ECHO? 1", 1min), REQUEST(":S:SLOW?", %0, 1s, -1), QUERY(":S:ECHO? 2", 1min)
        :S:ECHO? 3
        :S:DISPLAY 'Ready?'
        TRY
          QUERY(":S:CURVE?", 1min)
        CATCH error
          PRINT CONTAINS($error.message, "replyLimit")
        ENDTRY
        PRINT QUERY(":S:ECHO? 4", 1min)
        """
    assert lab.output(script, NODE + "?replyLimit=70000") == ["1 -1 2", "1", "4"]


def test_a_long_wait_doesn_t_hold_up_the_clean_up(lab):
    scope = lab.peer("vxi11_scope", HOST)
    process = lab.start('TRY\nQUERY(":S:NEVER?", 1h)\nFINALLY\n:S:STOP\nENDTRY', NODE)
    read_until(scope.stdout, "NEVER?")
    process.terminate()
    assert "STOP" not in process.communicate()[1] and scope.stdout.readline() == "STOP\n"
