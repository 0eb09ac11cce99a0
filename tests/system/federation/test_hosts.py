"""Several processes, joined by real NATS servers."""

import random
import signal

import pytest
from browser import Api
from hosts import sees
from nats_servers import Wire
from support import answering


def test_domains_reach_each_other_with_their_files_unchanged(lab, nats, start):
    start("plant.sml", "--nats", nats.url)
    script = 'SEND("TOP", "START")\nSETTLE()\nPRINT STATE("TOP"), OBJECT("PLANT::PUMP").parameters.LAST'
    config = lab.write("a.cfg", f'nats = "{nats.url}";')
    assert (
        lab.output(script, "top.sml", "--config", config) == lab.output(script, "top.sml", "plant.sml") == ["RUNNING 7"]
    )
    assert lab.output('PRINT STATE("PLANT::PUMP")', "top.sml", "--config", config) == ["ON"]


def test_a_late_process_catches_up_from_the_store(lab, nats, start):
    start("plant.sml", "--nats", nats.url).wire.send("SEND PUMP START")
    wire = Wire(nats)
    seen = []
    # It gets heartbeats, but never a state from the owner.
    wire.tamper = lambda message: seen.append(message) or (
        b"" if b"MSG tactus." in message and b"PUMP" in message else message
    )
    sees(start("top.sml", "--nats", wire.url), 'STATE("PLANT::PUMP")', "ON")
    assert any(b"PUMP" in message and b"_INBOX" in message for message in seen)


def test_a_death_releases_an_if(lab, nats, start):
    plant, top = start("plant.sml", "--nats", nats.url), start("top.sml", "--nats", nats.url)
    sees(top, 'STATE("PLANT::PUMP")', "OFF")
    top.wire.send("SEND TOP HANG")
    sees(plant, 'OBJECT("PUMP").busy', 1)
    assert top.wire.ask("STATE? TOP") == "IDLE"
    plant.kill()
    sees(top, 'STATE("TOP")', "FAILED")


def test_commands_keep_their_order_and_come_once_through_losses_and_repeats(lab, nats, start, instrument):
    hv = instrument(answering({"N?": b"5\n"}))
    wires, chance = [Wire(nats), Wire(nats)], random.Random(1)
    plant = start(
        "plant.sml", hv.node, "--config", lab.write("a.cfg", f'nats = {{ url = "{wires[0].url}"; share = ["HV"]; }};')
    )
    wires[0].tamper = lambda message: message * (chance.choice([0, *[1, 2] * 9]) if b".to." in message else 1)
    wires[1].tamper = lambda message: message * (chance.choice([0, *[1, 2] * 9]) if b".replies." in message else 1)
    script = """
        WAIT UNTIL STATE("PLANT::PUMP") == "OFF" AND REQUEST(":HV:N?") == 5
        FOR n IN RANGE(1, 61)
          SEND("PLANT::PUMP", "COUNT", {N: $n})
          :HV:SET $n
          SETTLE()
        DONE
        PRINT QUERY(":HV:N?", 1min), OBJECT("PLANT::PUMP").parameters
        """
    assert lab.output(script, "top.sml", "--nats", wires[1].url, "--node=HV=nats:") == [
        "5 {STARTS: 60, LAST: 0, DISORDER: 0}"
    ]
    assert [line for line in hv.lines if line != "N?"] == [f"SET {n}" for n in range(1, 61)]
    plant.stop()
    done = lab.run(":HV:OFF", "--nats", nats.url, "--node=HV=nats:")
    assert done.returncode == 1 and 'HV: "OFF" wasn\'t carried out: no host answers for it' in done.stderr


@pytest.mark.unsanitized(reason="a sanitizer can take so long over such a command that it expires")
def test_the_longest_command_and_reply_between_hosts(lab, nats, start, instrument):
    hv = instrument(lambda line, connection: b"x" * 1024 * int(line.split()[1]) + b"\n")
    start("plant.sml", hv.node, "--config", lab.write("a.cfg", f'nats = {{ url = "{nats.url}"; share = ["HV"]; }};'))
    script = """
        WAIT UNTIL REQUEST(":HV:A? 1", %0, 1s, "") != ""
        FOR sizes IN [[767, 767], [768, 1], [1, 768]]
          SET padding = JOIN(LIST($sizes[0] * 1024 + 1, ""), "x")
          TRY
            PRINT LEN(QUERY(":HV:A? ${sizes[1]} $padding", 1min)) / 1024
          CATCH error
            PRINT CONTAINS($error.message, "too long to go to another host")
          ENDTRY
        DONE
        """
    assert lab.output(script, "--nats", nats.url, "--node=HV=nats:") == ["767", "1", "1"]


def test_a_command_expires_while_its_host_is_frozen(lab, nats, start):
    plant, top = start("plant.sml", "--nats", nats.url), start("top.sml", "--nats", nats.url)
    sees(top, 'STATE("PLANT::PUMP")', "OFF")
    plant.process.send_signal(signal.SIGSTOP)
    top.wire.send("SEND TOP START")
    top.wire.until("SYST:ERR?", "the command START for PLANT::PUMP")
    plant.process.send_signal(signal.SIGCONT)
    sees(top, 'STATE("PLANT::PUMP")', "OFF")
    assert plant.wire.ask("STATE? PUMP") == "OFF"


def test_two_processes_cannot_own_one_domain(lab, nats, start):
    wire = Wire(nats)
    first = start("plant.sml", "--nats", wire.url, "--host", "one")
    second = lab.run('PRINT "ran"', "plant.sml", "--nats", nats.url)
    assert (second.returncode, second.stdout) == (2, "")
    assert f"the domain PLANT is owned by process {first.process.pid} of the host one" in second.stderr
    wire.whole.clear()
    start("plant.sml", "--nats", nats.url, "--host", "two")
    wire.whole.set()
    assert first.process.wait() == 1
    first.reader.join()
    assert "has been taken over by" in first.log


def test_a_console_on_a_host_that_owns_nothing(lab, nats, start, serve):
    hosts = f'nats = "{nats.url}"; hosts = ({{ name = "plant"; }}, {{ name = "desk"; }});'
    files = ["plant.sml", "top.sml", "--config", lab.write("a.cfg", hosts)]
    api = Api(serve(*files, "--host=desk", "--http=0").log)
    states = ({node["name"]: node["state"] for node in tree["nodes"]} for tree in api.watch("tree"))
    assert {"PUMP": "DEAD", "TOP": "DEAD"} in states
    start(*files, "--host=plant")
    assert {"PUMP": "OFF", "TOP": "IDLE"} in states
    assert api.command("HOST()")["output"] == ["desk"] and api.command("SEND TOP START")["ok"]
    assert {"PUMP": "ON", "TOP": "RUNNING"} in states


def test_a_host_resumes_from_its_journal(lab, nats, start):
    arguments = ["plant.sml", "--nats", nats.url, "--journal", "night"]
    plant, top = start(*arguments), start("top.sml", "--nats", nats.url)
    sees(top, 'STATE("PLANT::PUMP")', "OFF")
    top.wire.send("SEND TOP START")
    sees(plant, 'STATE("PUMP")', "ON")
    plant.wire.ask("*OPC?")
    plant.kill()
    sees(top, 'STATE("PLANT::PUMP")', "GONE")
    start(*arguments, "--resume")
    sees(top, 'STATE("PLANT::PUMP")', "ON")
    sees(top, 'OBJECT("PLANT::PUMP").parameters.LAST', 7)
