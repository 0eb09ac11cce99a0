"""epics:// through libca, against a small server that misbehaves on request. See also test_epics_ioc.py."""

import re
import subprocess
import sys

import pytest
from support import free_port, kill, read_until

NODE = "--node=IOC=epics://"


@pytest.fixture
def port(monkeypatch):
    number = free_port()
    monkeypatch.setenv("EPICS_CA_ADDR_LIST", f"127.0.0.1:{number}")
    monkeypatch.setenv("EPICS_CA_AUTO_ADDR_LIST", "NO")
    monkeypatch.setenv("EPICS_CA_REPEATER_PORT", str(free_port()))
    return number


def test_pyepics_accepts_the_server(lab, port):
    lab.peer("epics_ioc", port)
    client = [sys.executable, "-c", "import epics; print(epics.caget('HV:volts', timeout=60))"]
    assert subprocess.run(client, capture_output=True, text=True).stdout.split()[-1] == "1.5"


def test_reading_and_writing(lab, port):
    ioc = lab.peer("epics_ioc", port)
    script = """
        PRINT QUERY(":IOC:HV:volts?", 1min), QUERY(":IOC:mode?"), FIELDS(QUERY(":IOC:wave?"))
        :IOC:HV:volts ${0.1 + 0.2}
        :IOC:mode ramp up
        QUERY(":IOC:wave 4, 5")
        PRINT QUERY(":IOC:HV:volts?"), QUERY(":IOC:mode?"), QUERY(":IOC:wave?")
        PRINT REQUEST(":IOC:slow?", %0, 100ms, -1), QUERY(":IOC:count?"), REQUEST(":IOC:nothing?", %0, 100ms, -1)
        :IOC:count 8
        """
    assert lab.output(script, NODE) == ["1.5 idle [1, 2, 3]", "0.30000000000000004 ramp up 4,5", "-1 7 -1"]
    read_until(ioc.stdout, "count 8")


def test_what_doesn_t_fit_is_refused(lab, port):
    lab.peer("epics_ioc", port)
    lab.write("a.cfg", 'nodes = ({ name = "IOC"; limits = ({ command = "HV:volts"; max = 9; }); });')
    for text, why in [("count 1.5", "fit"), ("HV:volts 5V", "no number"), ("HV:volts.VAL 10", "outside")]:
        assert why in lab.run(f'QUERY(":IOC:{text}", 1min)', NODE, "--config", "a.cfg").stderr


def test_monitors_severities_and_a_restart(lab, port):
    ioc = lab.peer("epics_ioc", port)
    config = """
        points = ({ name = "V"; monitor = ":IOC:HV:volts"; timeout = 60; scale = 2; },
                  { name = "Retyped"; monitor = ":IOC:count"; timeout = 60; });
        """
    lab.write("a.cfg", config)
    script = """
        ON CHANGE "V"
          PRINT $event.value, $event.quality
        DONE
        PRINT GET("V")
        WAIT UNTIL POINT("V").value == 10
        WAIT UNTIL QUALITY("V") == "invalid"
        :IOC:HV:volts 6
        WAIT UNTIL GET("V") == 12
        WAIT UNTIL GET("Retyped", "") == "many"
        SETTLE()
        """
    process = lab.start(script, NODE, "--config", "a.cfg")
    assert process.stdout.readline() == "3\n"
    for line, seen in [("2 1", "4 uncertain"), ("3 2", "nan bad"), ("4 3", "nan invalid"), ("5 0", "10 good")]:
        ioc.stdin.write(f"HV:volts {line}\n")
        assert process.stdout.readline() == seen + "\n"
    kill(ioc)
    assert process.stdout.readline() == "nan invalid\n"
    lab.peer("epics_ioc", port, "count=many")
    assert process.communicate()[0].endswith("12 good\n") and process.returncode == 0
    assert "1631152000123456789,V,3," in lab.tactus("export", "--points", "V").stdout


@pytest.mark.parametrize("name, said", [("gateway", "rejected"), ("fatal", "connection to the PV's server was lost")])
def test_a_write_that_is_rejected_late_or_lost(lab, port, name, said):
    lab.peer("epics_ioc", port)
    done = lab.run(f'QUERY(":IOC:{name}?", 1min)\n:IOC:{name} 5\nREQUEST(":IOC:{name}?")', NODE)
    assert done.returncode == 1 and re.search(f'"{name} 5" .*{said}', done.stderr), done.stderr


def test_a_server_without_long_forms(lab, port):
    lab.peer("epics_ioc", port, f"full={'x' * 39}")
    lab.write("a.cfg", 'points = ({ name = "T"; monitor = ":IOC:full"; timeout = 60; });')
    done = lab.run('PRINT GET("T")', NODE + "?period=50ms", "--config", "a.cfg")
    assert done.stdout == "x" * 39 + "\n" and done.stderr.count("may be cut") == 1
