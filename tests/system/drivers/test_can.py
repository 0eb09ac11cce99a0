"""can:// against python-can's slcan."""

import signal

from support import kill, read_until

CONFIG = """
nodes = ( { name = "CAN"; address = "can://./ttyNEAR?bitrate=250000"; stream = "frames";
  objects = (
    { name = "celsius"; node = 5; index = 0x6401; subindex = 1; type = "int16"; scale = 0.1; },
    { name = "h3"; node = 5; pdo = 4; byte = 2; type = "int24"; } ); } );
points = ( { name = "H3"; monitor = ":CAN:h3"; timeout = 0.001; } );
"""


def test_nmt_sdo_and_pdos(lab, cable):
    node = lab.peer("canopen_node", cable.far)
    script = """
        ON DATA "frames"
          PRINT $event.value.kind, $event.value.node, $event.value.pdo, $event.value.data
        DONE
        SLEEP 100ms
        :CAN:NMT RESET, 5
        WAIT UNTIL QUERY(":CAN:STATE? 5") == "PREOPERATIONAL"
        :CAN:NMT START, 5
        WAIT UNTIL QUERY(":CAN:STATE? 5") == "OPERATIONAL"
        :CAN:SDO 5, 0x2800, 0, uint8, 0xF
        PRINT QUERY(":CAN:SDO? 5, 0x2800, 0", 1min), QUERY(":CAN:celsius?", 1min), QUERY(":CAN:STATE? 6")
        :CAN:SYNC
        WAIT UNTIL GET("H3") == 1835776
        FOR question IN ["SDO? 5, 0x1234, 0", "SDO? 5, 0x1008, 0", "SDO? 5, 0x6401, 1, int32", "SDO? 5, 0x5555, 0"]
          TRY
            QUERY(":CAN:$question", 500ms)
          CATCH e
            PRINT SPLIT($e.message, "\\": ")[1]
          ENDTRY
        DONE
        :CAN:PDO 5, 1, 1, 255
        :CAN:RTR 5, 4, 5
        :CAN:FRAME 0x12345, 7
        """
    printed = lab.output(script, "--config", lab.write("a.cfg", CONFIG))
    assert printed[:4] == ["bootup 5 0 [0]", "heartbeat 5 0 [5]", "15 -21.5 UNKNOWN", "pdo 5 4 [2, 41, 0, 3, 28]"]
    for line, why in zip(printed[4:], ["no such object", "longer than", "no int32", "timeout"], strict=True):
        assert why in line
    frames = read_until(node.stdout, "12345 07").splitlines()
    assert frames[:4] == ["000 8105", "000 0105", "605 2f0028000f000000", "605 4000280000000000"]
    assert frames[-3:-1] == ["205 01ff", "485 remote"]


def test_the_adapter_is_unplugged_and_comes_back(lab, cable):
    node = lab.peer("canopen_node", cable.far)
    script = """
        FOR quality IN ["good", "invalid", "good"]
          WAIT UNTIL REQUEST(":CAN:SYNC", %0, 50ms, 0) >= 0 AND QUALITY("H3") == $quality
          PRINT $quality
        DONE
        """
    process = lab.start(script, "--config", lab.write("a.cfg", CONFIG))
    read_until(process.stdout, "good")
    process.send_signal(signal.SIGSTOP)
    kill(node)
    cable.unplug()
    process.send_signal(signal.SIGCONT)
    read_until(process.stdout, "invalid")
    cable.plug_in()
    lab.peer("canopen_node", cable.far)
    assert process.communicate()[0] == "good\n"


def test_a_missing_interface_is_named(lab):
    assert "no connection to can://absent0" in lab.run('QUERY(":C:SYNC", 200ms)', "--node=C=can://absent0").stderr
