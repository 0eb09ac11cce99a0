"""modbus:// against pymodbus, over TCP and RTU."""

import pytest
from support import free_port, kill, read_until

CONFIG = """
nodes = ( { name = "PLC"; address = "%s"; unit = 7; %s
  limits = ( { command = "set_flow"; max = 50; } );
  registers = (
    { name = "celsius"; table = "input"; address = 0; type = "int16"; scale = 0.1; },
    { name = "bar"; table = "input"; address = 1; type = "float32"; },
    { name = "count"; table = "input"; address = 3; type = "int32"; wordOrder = "little"; },
    { name = "exact"; table = "input"; address = 5; type = "float64"; wordOrder = "little"; },
    { name = "slow"; table = "input"; address = 9; },
    { name = "set_flow"; address = 0; scale = 0.01; offset = -1; },
    { name = "total"; address = 1; type = "uint32"; },
    { name = "absent"; address = 100; },
    { name = "valve"; table = "coil"; address = 2; },
    { name = "door"; table = "discrete"; address = 0; } ); } );
"""


@pytest.fixture(params=["tcp", "rtu"])
def port(request, lab):
    """What the peer listens on. It has written plc.cfg."""
    if request.param == "tcp":
        number = free_port()
        lab.write("plc.cfg", CONFIG % (f"modbus://127.0.0.1:{number}", ""))
        return number
    cable = request.getfixturevalue("cable")
    lab.write("plc.cfg", CONFIG % (f"modbus://{cable.near}", "lateReply = 2;"))
    return cable.far


def test_types_orders_and_scales(lab, port):
    lab.peer("modbus_plc", port)
    script = """
        :PLC:set_flow 2.346
        :PLC:total 65539
        :PLC:valve 1
        FOR name IN SPLIT("celsius bar count exact set_flow total valve door")
          PRINT QUERY(":PLC:$name?", 1min)
        DONE
        PRINT QUERY(":PLC:HOLDING? 0, 3", 1min)
        """
    expected = ["-12.3", "1.5", "-100000", "0.1", "2.35", "65539", "1", "1", "335,1,3"]
    assert lab.output(script, "--config", "plc.cfg") == expected


def test_refusals_change_nothing(lab, port):
    lab.peer("modbus_plc", port)
    refusals = {
        "total 1.5": "doesn't fit",
        "total -1": "doesn't fit",
        "total 5kV": "is no number",
        "SET_FLOW 51": "outside",
        "valve 2": "0 or 1",
        "bar 1": "only be read",
        "absent?": "Illegal data address",
        "flow?": "isn't among its registers",
    }
    tries = "".join(f'TRY\nQUERY(":PLC:{text}", 1min)\nCATCH e\nPRINT $e.message\nENDTRY\n' for text in refusals)
    *messages, held = lab.output(tries + 'PRINT QUERY(":PLC:HOLDING? 0, 3")', "--config", "plc.cfg")
    assert [why in message for why, message in zip(refusals.values(), messages, strict=True)] == [True] * 8
    assert held == "0,0,0"
    done = lab.run(":PLC:total -1", "--config", "plc.cfg")
    assert done.returncode == 1 and "wasn't carried out" in done.stderr


def test_a_late_reply_goes_nowhere(lab, port):
    plc = lab.peer("modbus_plc", port)
    script = 'QUERY(":PLC:bar?", 1min)\nPRINT REQUEST(":PLC:slow?", %0, 100ms, -1)\nPRINT QUERY(":PLC:celsius?", 1min)'
    process = lab.start(script, "--config", "plc.cfg")
    assert process.stdout.readline() == "-1\n"
    plc.stdin.write("\n")
    assert process.communicate()[0] == "-12.3\n"


def test_a_polled_point_follows_a_restart(lab, port):
    plc = lab.peer("modbus_plc", port)
    lab.write("site.cfg", '@include "plc.cfg"\npoints = ({ name = "P"; query = ":PLC:bar?"; period = 0.02; });')
    script = 'FOR q IN ["good", "invalid", "good"]\nWAIT UNTIL QUALITY("P") == $q\nPRINT GET("P")\nDONE'
    process = lab.start(script, "--config", "site.cfg")
    read_until(process.stdout, "1.5")
    kill(plc)
    read_until(process.stdout, "nan")
    lab.peer("modbus_plc", port)
    assert process.communicate()[0] == "1.5\n" and process.returncode == 0


def test_commands_wait_for_a_peer_that_comes_late(lab):
    number = free_port()
    lab.write("plc.cfg", CONFIG % (f"modbus://127.0.0.1:{number}", ""))
    process = lab.start(':PLC:total 1\n:PLC:total 2\nPRINT QUERY(":PLC:total?", 1min)', "--config", "plc.cfg")
    read_until(process.stderr, "can't connect")
    lab.peer("modbus_plc", number)
    assert process.communicate()[0] == "2\n"
