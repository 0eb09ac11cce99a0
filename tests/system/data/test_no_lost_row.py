"""Every row is stored, or the loss is reported and the status is 1."""

import socket
import struct

import pytest
from stored import column, read_fixed, until
from support import PATIENCE, repetitions

TIME = 1_800_000_000 * 10**9
POINTS = 'FOR i IN RANGE(100)\nPUT("P.$i", $i)\nDONE\nHEARTBEAT("beat", "P.*")\n'


def rows_of(lab, stream):
    (path,) = lab.folder.glob(f"tactus-data/*/{stream}-*.dat")
    return read_fixed(path)[1]


def test_a_heartbeat_beside_a_sleeping_script_keeps_every_row(lab):
    """Its rows make far more garbage than the memory limit allows."""
    lab.write("site.cfg", "memoryLimitMiB = 16;")
    minutes = repetitions(30, sanitized=5)
    done = lab.run(f"{POINTS}SLEEP {minutes}min", "--virtual-time", "--config", "site.cfg")
    assert (done.returncode, done.stderr) == (0, "")
    rows = rows_of(lab, "beat")
    assert len(rows) == minutes * 600 and set(rows["time_ns"][1:] - rows["time_ns"][:-1]) == {10**8}


@pytest.fixture
def port(lab):
    """A listener, which site.cfg names as the data port of the stream mag."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(PATIENCE)
        address = f"tcp://127.0.0.1:{listener.getsockname()[1]}"
        lab.write("site.cfg", f'streams = ({{name = "mag"; address = "{address}"; fields = ["n"];}});')
        yield listener


def numbered(count):
    return b"".join(struct.pack("<Qd", TIME + n, n) for n in range(count))


def test_a_data_port_beside_a_waiting_script_keeps_every_row(lab, port, instrument):
    hv = instrument()
    lab.write("site.cfg", (lab.folder / "site.cfg").read_text() + "memoryLimitMiB = 16;")
    process = lab.start('QUERY(":HV:END?", 1h)', hv.node, "--config", "site.cfg")
    hv.wait_for("END?")
    with port.accept()[0] as connection:
        connection.sendall(numbered(300_000))
        connection.shutdown(socket.SHUT_WR)
        connection.recv(1)
    hv.connections[0].sendall(b"1\n")
    assert process.wait(PATIENCE) == 0, process.stderr.read()
    assert rows_of(lab, "mag")["n"].tolist() == list(range(300_000))


def test_rows_that_a_slow_hook_has_held_back_are_stored_at_the_end(lab, port, instrument):
    hv = instrument()
    script = """
        SET ending = 0
        ON DATA "mag"
          WAIT UNTIL $ending
        DONE
        QUERY(":HV:END?", 1h)
        SET ending = 1
        """
    process = lab.start(script, hv.node, "--config", "site.cfg")
    hv.wait_for("END?")
    with port.accept()[0] as connection:
        connection.sendall(numbered(10_000))
        hv.connections[0].sendall(b"1\n")
        connection.recv(1)
    assert process.wait(PATIENCE) == 0, process.stderr.read()
    assert rows_of(lab, "mag")["n"].tolist() == list(range(10_000))


@pytest.mark.parametrize(
    "script, said",
    [
        ('FOR i IN RANGE(10001)\nPUT("P.$i", 1)\nDONE\nHEARTBEAT("beat", "P.*")\nSLEEP 0.1s', "beat lost a row"),
        (
            'ON DATA "b"\nSLEEP 1h\nDONE\nON DATA "a"\nFOR i IN RANGE(100001)\nRECORD("b", {n: $i})\nDONE\nDONE\n'
            'RECORD("a", {n: 1})',
            "limit of 100000 rows",
        ),
    ],
    ids=["heartbeat", "hook"],
)
def test_a_row_that_cannot_be_kept_fails_the_run(lab, script, said):
    done = lab.run(script, "--virtual-time")
    assert done.returncode == 1 and said in done.stderr and "1 row or value couldn't be kept" in done.stderr


@pytest.mark.parametrize("later", ["", 'RECORD("s", {n: 2})'])
def test_a_file_that_is_deleted_while_it_grows_fails_the_run(lab, instrument, later):
    hv = instrument()
    process = lab.start('RECORD("s", {n: 1})\nQUERY(":HV:GO?", 1h)\n' + later, hv.node)
    hv.wait_for("GO?")
    until(lambda: lab.tactus("export", "--stream", "s").stdout.endswith(",1\n"))
    next(lab.folder.glob("tactus-data/*/*.part")).unlink()
    hv.connections[0].sendall(b"1\n")
    assert process.wait(PATIENCE) == 1 and "moved or deleted while it was being written" in process.stderr.read()
    assert not later or column(lab, "s", "n") == ["2"]
