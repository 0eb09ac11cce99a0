"""The distributor, the dispatcher and COM handlers, each as a process of its own."""

import socket
import struct
import subprocess

import pytest
from support import MEBIBYTE, PATIENCE, ROOT, answering, free_port, huge, kill, read_until


class Bus:
    def __init__(self, lab):
        self.lab = lab
        self.start()

    def start(self):
        self.distributor = self.lab.spawn("distributor", "--folder", "n2edm", "--port", 0)
        self.port = int(read_until(self.distributor.stderr, "listening on").rsplit(":", 1)[1])

    def handler(self, name, port, more=""):
        config = self.lab.write(f"{name}.cfg", f'moduleName = "{name}"; ipAddr = "127.0.0.1"; cmdPort = {port}; {more}')
        process = self.lab.spawn("comhandler", "--folder", "n2edm", "--config", config)
        read_until(self.distributor.stderr, f"{name} has registered")
        return process

    def say(self, *lines):
        with open(self.lab.folder / "n2edm" / "_n2sim_input", "a") as fifo:
            fifo.write("".join(line + "\n" for line in lines))

    def listener(self, name):
        """A module that is nothing but two FIFOs."""
        self.say(f"n2sim:register '{name}','{self.lab.folder}/up','{self.lab.folder}/down'")
        read_until(self.distributor.stderr, f"{name} has registered")
        return open(self.lab.folder / "down")


@pytest.fixture
def bus(lab):
    return Bus(lab)


def test_the_shell_lines_of_the_thesis_and_a_request_across_the_chain(lab, bus, serve):
    data_port = free_port()
    server = serve("--config", lab.write("conf_sequencer.cfg", f'moduleName = "SEQUENCER"; dataPort = {data_port};'))
    handler = bus.handler("SEQUENCER", server.port, f"dataPort = {data_port};")
    bus.handler("HV", lab.serve_simulation(ROOT / "examples" / "scan" / "supply.yaml"))
    watcher = server.connect()

    def echo(*lines):
        script = "".join(f'echo "SEQUENCER: {line}" >> n2edm/_n2sim_input\n' for line in lines)
        subprocess.run(script, shell=True, cwd=lab.folder, check=True)

    echo("ADDLINE SET x = 17", "ADDLINE SET y = 289", "RESUME")
    watcher.until("SHOWVARIABLES?", "y=")
    echo("SHOWVARIABLES?", "SHOWLINES?")
    assert handler.stdout.readline() == "LINE_EXECUTED_NEXT=2|x=17.000000|y=289.000000\n"
    assert handler.stdout.readline() == "LINE_EXECUTED_NEXT:2|0:SET x = 17|1:SET y = 289\n"
    bus.say(
        "SEQUENCER:ADDLINE :HV:SOURCE:VOLTAGE $y",
        'SEQUENCER:ADDLINE SET v = REQUEST(":HV:SOURCE:VOLTAGE?", %0, 60, -1)',
        'SEQUENCER:ADDLINE SET who = REQUEST(":HV:*IDN?", %2, 60, -1)',
        "SEQUENCER:RESUME",
    )
    assert "v=289.000000" in watcher.until("SHOWVARIABLES?", "simulated HV supply")


def test_half_an_answer_never_joins_the_next(bus, instrument):
    def handle(line, connection):
        if line != "FIRST?":
            return b":GUI:by the way\nshortanswer\n"
        connection.sendall(b"very")
        connection.shutdown(socket.SHUT_RDWR)

    gui = bus.listener("GUI")
    bus.handler("N", instrument(handle).port)
    bus.say('N:REPLYTO("GUI:RESULT 1, %0"):FIRST?', 'N:REPLYTO("GUI:RESULT 2, %0"):SECOND?')
    assert [gui.readline(), gui.readline()] == ["by the way\n", "RESULT 2, shortanswer\n"]


def test_fields_timeouts_and_buffering_while_the_node_is_away(bus, instrument):
    node = instrument(answering({"A?": b'1,"a,b",c\\,d\n'}), listening=False)
    gui = bus.listener("GUI")
    handler = bus.handler("N", node.port, "scpiResponseTimeoutMs = 300;")
    bus.say("N:ONE", 'N:REPLYTO("GUI:X %0"):NEVER?', "N:TWO", 'N:REPLYTO("GUI:%3 %2 [%4]"):A?')
    read_until(handler.stderr, "can't connect")
    node.listen()
    assert gui.readline() == 'c\\,d "a,b" []\n' and node.lines == ["ONE", "NEVER?", "TWO", "A?"]
    read_until(handler.stderr, "timeout after 0.3 s")


def test_nothing_is_lost_when_the_distributor_or_a_handler_is_restarted(bus, instrument):
    node = instrument(answering({"PING": b":N:PONG\n"}))
    kill(bus.handler("N", node.port))
    bus.say("N:WHILE AWAY", "M:LOST")
    read_until(bus.distributor.stderr, "no module has registered as M")
    bus.handler("N", node.port)
    node.wait_for("WHILE AWAY")
    kill(bus.distributor)
    node.connections[-1].sendall(b":N:PING\n")
    bus.start()
    node.wait_for("PONG")
    for twin in [["distributor"], ["comhandler", "N.cfg"]]:
        assert "already reading" in bus.lab.tactus(*twin, "--folder", "n2edm").stderr


def test_data_and_header_files_by_run_and_cycle(lab, bus, instrument):
    node, source = instrument(), socket.create_server(("127.0.0.1", 0))
    source.settimeout(PATIENCE)
    fields = 'fields = ({ name = "bx"; unit = "uT"; description = "on the table"; });'
    handler = bus.handler("MAG", node.port, f"dataPort = {source.getsockname()[1]}; {fields}")
    for cycle in [1, 2]:
        bus.say(f"MAG:RUNCYCLE 7, {cycle}", f"MAG:MARK {cycle}")
        node.wait_for(f"MARK {cycle}")
        with source.accept()[0] as connection:
            connection.sendall(struct.pack("<Qd", 1_700_000_000_000_000_000 + cycle, cycle / 10) + b"cut")
        read_until(handler.stderr, "3 bytes are dropped")
    handler.terminate()
    assert handler.wait() == 143 and len(node.connections) == 1
    folder = lab.folder / "n2edm" / "data" / "MAG"
    exported = lab.tactus("export", folder, "--stream", "MAG", "--run", 7, "--cycle", 2)
    assert exported.stdout.splitlines() == ["time_ns,bx", "1700000000000000002,0.2"]
    header = (folder / "run000007" / "MAG-r000007-c000002.hdr").read_text()
    assert header.startswith("# tactus header 1\nrun = 7;\ncycle = 2;\n") and "on the table" in header


def test_the_dispatcher_starts_only_what_is_in_its_folder_and_uses_no_shell(lab, bus):
    for path in ["n2edm/startable/hello", "n2edm/outside"]:
        (lab.folder / lab.write(path, '#!/bin/sh\necho "hello [$1] [$2]"\nexec sleep 1000\n')).chmod(0o755)
    (lab.folder / "n2edm/startable/link").symlink_to("../outside")
    for name in ["../outside", "link", lab.folder / "n2edm/outside"]:
        bus.say(f"n2dispatcher:startch '{name}',''")
        read_until(bus.distributor.stderr, "is no program inside")
    order = "startch 'hello','$HOME \"a;b c\"'"
    with socket.create_connection(("127.0.0.1", bus.port)) as caller:
        caller.sendall(order.encode() + b"\n")
    read_until(bus.distributor.stderr, "hello [$HOME] [a;b c]")
    bus.say("n2dispatcher:" + order)
    read_until(bus.distributor.stderr, "is already running")
    bus.say("n2dispatcher:" + order.replace("start", "stop"))
    assert "killed by SIGINT" in read_until(bus.distributor.stderr, "has ended")
    bus.distributor.terminate()
    assert bus.distributor.wait() == 143


def test_the_first_version_of_the_header_file_reads_as_configuration(lab):
    assert lab.output(f'PRINT READ_CONFIG("{ROOT}/tests/formats/header-1.hdr").cycle') == ["2"]


def test_the_longest_line(bus):
    with bus.listener("M") as module:
        bus.say("M:" + "a" * (2 * MEBIBYTE - 2), "M:" + "b" * (2 * MEBIBYTE - 1), "M:c")
        assert module.readline().count("a") == 2 * MEBIBYTE - 2 and module.readline().endswith("c\n")
    read_until(bus.distributor.stderr, "longer than the limit of 2 MiB")


@huge
def test_the_lines_that_wait_for_a_module(bus):
    with bus.listener("M") as module:
        for number in range(259):
            bus.say(f"M:{number:03}".ljust(MEBIBYTE, "x"))
        assert "257xx" in read_until(bus.distributor.stderr, "the limit of 256 MiB")
        assert all(f"{number:03}xx" in module.readline() for number in range(257))
