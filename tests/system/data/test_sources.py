"""Points and streams that the configuration feeds, and the data port."""

import socket
import struct
import threading

import pytest
from stored import column, read_fixed, table
from support import PATIENCE, answering, free_port, read_until

TIME = 1_800_000_000_000_000_001


def test_points_are_polled_by_configuration_alone(lab, instrument):
    hv = instrument(answering({"ALL?": b"+1.5E3,2e-6,ON\n", "MODE?": b'"ramp"\n'}))
    lab.write(
        "site.cfg",
        """
        points = (
          { name = "HV.V"; query = ":HV:ALL?"; field = 1; unit = "V"; alarm = { warning = [0, 1000]; }; },
          { name = "HV.I"; query = ":HV:ALL?"; field = 2; scale = 1e6; offset = 1; },
          { name = "HV.Wrong"; query = ":HV:ALL?"; field = 3; unit = "V"; },
          { name = "HV.Absent"; query = ":HV:ALL?"; field = 4; },
          { name = "HV.Mode"; query = ":HV:MODE?"; period = "1h"; },
        );
        """,
    )
    script = """
        PRINT GET("HV.V"), GET("HV.I"), GET("HV.Mode"), POINT("HV.V").status, QUALITY("HV.Wrong"), QUALITY("HV.Absent")
        SLEEP 2.5s
        """
    assert lab.output(script, hv.node, "--config", "site.cfg", "--virtual-time") == ["1500 3 ramp WARNING bad bad"]
    assert sorted(hv.lines) == ["ALL?"] * 3 + ["MODE?"]
    assert [row["value"] + row["unit"] for row in table(lab, "export", "--points", "hv.v")] == ["1500V"] * 3


def test_a_lost_instrument_makes_its_points_invalid_until_it_is_back(lab, instrument):
    hv = instrument(answering({"V?": b"5\n"}))
    lab.write("site.cfg", 'points = ({name = "V"; query = ":HV:V?"; period = "5ms"; alarm = {errorAbove = 9;};});')
    script = 'ON CHANGE "V"\nPRINT $event.value, $event.quality, $event.status\nDONE\nPRINT "up"\nSLEEP 1h'
    process = lab.start(script, hv.node, "--config", "site.cfg")
    read_until(process.stdout, "up")
    hv.power_off()
    read_until(process.stdout, "nan invalid ERROR")
    hv.listen()
    read_until(process.stdout, "5 good OK")


@pytest.mark.parametrize(
    "text, message",
    [
        ('points = ({name = "V"; query = ":HW:V?";});', "there is no node HW"),
        ('points = ({name = "V"; query = "V?";});', "needs a node and a question"),
        ('points = ({name = "V"; period = 1;});', "period is for a point that has a query"),
        ('points = ({name = "V"; alarm = {eror = [1, 2];};});', "did you mean error?"),
        ('points = ({name = "V"; deadband = -1;});', "0 or more"),
        ('points = ({name = "V"; query = ":HV:A?";}, {name = "v"; query = ":HV:B?";});', "two queries"),
        ('streams = ({name = "s"; address = "tcp://127.0.0.1:1";});', "needs its fields"),
        ('streams = ({name = "s"; fields = ["time_ns"];});', "the time comes first"),
        ('streams = ({name = "s"; fields = ({name = "a"; type = "int";});});', "float64, int64, uint64"),
        ('streams = ({name = "s"; dataPort = true;});', "there is none"),
    ],
)
def test_bad_settings_are_refused(lab, instrument, text, message):
    done = lab.run("PRINT 1", instrument().node, "--config", lab.write("site.cfg", text))
    assert (done.returncode, done.stdout) == (2, "") and message in done.stderr and "site.cfg:1:" in done.stderr


def test_the_heartbeat_is_on_absolute_tenths(lab):
    lab.write("site.cfg", 'streams = ({name = "beat"; points = ["A.*", "late"];});')
    script = """
        CONFIGURE_POINTS("A.x", {stale: 1s})
        PUT("A.x", 1)
        PUT("B.x", 1)
        SLEEP 2s
        PUT("late", 2)
        SLEEP 1s
        """
    lab.output(script, "--config", "site.cfg", "--virtual-time")
    rows = table(lab, "export", "--stream", "beat")
    first = int(rows[0]["time_ns"])
    assert first % 100_000_000 == 0 and [int(row["time_ns"]) - first for row in rows] == [
        n * 10**8 for n in range(30)
    ]
    assert [(row["A.x"], row["late"]) for row in rows] == [("1", "nan")] * 10 + [("nan", "nan")] * 10 + [
        ("nan", "2")
    ] * 10
    assert "B.x" not in rows[0]


def data_node(lab, *connections):
    """Serves each item's bytes on a connection of its own."""
    listener = socket.create_server(("127.0.0.1", 0))

    def serve():
        with listener:
            for pieces in connections:
                with listener.accept()[0] as connection:
                    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    for piece in pieces:
                        connection.sendall(piece)

    threading.Thread(target=serve, daemon=True).start()
    return lab.write(
        "site.cfg",
        f"""streams = ({{ name = "mag"; address = "tcp://127.0.0.1:{listener.getsockname()[1]}";
          fields = ({{name = "b"; unit = "uT";}}, {{name = "count"; type = "uint64";}},
                    {{name = "k"; type = "int64";}});
        }});""",
    )


# Rows can come as soon as the devices have started, so that is where the hook is armed.
WATCHING = """
DEVICE "Watcher"
  FUNCTION init(self)
    SET rows = 0
    ON DATA "mag"
      SET rows = $rows + 1
      {}
    DONE
  ENDFUNCTION
ENDDEVICE
WAIT UNTIL $rows == {}
"""


def watch(lab, config, body, rows):
    (lab.folder / config).write_text(
        (lab.folder / config).read_text() + 'devices = ({name = "W"; class = "Watcher";});'
    )
    done = lab.run(WATCHING.format(body, rows), "--config", config)
    assert done.returncode == 0, done.stderr
    return done


def test_a_data_port_is_stored_exactly_and_stays_aligned_after_a_cut(lab):
    odd_nan = bytes.fromhex("010203040506faff")
    first = struct.pack("<Q8sQq", TIME, odd_nan, 2**64 - 1, -(2**62) - 1)
    second = struct.pack("<QdQq", TIME + 1, 0.1, 2**53 + 1, 7)
    config = data_node(lab, [*(bytes([byte]) for byte in first), second[:13]], [second])
    done = watch(lab, config, "PRINT TIME_NS(), $event.value.b", 2)
    assert done.stdout == f"{TIME} nan\n{TIME + 1} 0.1\n" and "first 13 bytes are dropped" in done.stderr
    header, rows = read_fixed(next(lab.folder.glob("tactus-data/*/*.dat")))
    assert rows.tobytes() == first + second and header["fields"][1]["unit"] == "uT"
    assert column(lab, "mag", "count") == [str(2**64 - 1), str(2**53 + 1)]


def test_a_slow_hook_holds_the_node_back_and_loses_nothing(lab):
    count = 130_000
    config = data_node(lab, [b"".join(struct.pack("<QdQq", TIME + n, 1, n, 0) for n in range(count))])
    watch(lab, config, "IF $rows % 1000 == 0 THEN\nSLEEP 1ms\nENDIF", count)
    assert read_fixed(next(lab.folder.glob("tactus-data/*/*.dat")))[1]["count"].tolist() == list(range(count))


def test_our_data_port_keeps_rows_for_the_newest_reader(lab, serve):
    port = free_port()
    lab.write("site.cfg", f'dataPort = {port}; streams = ({{name = "out"; dataPort = true; fields = ["b", "a"];}});')
    wire = serve("--config", "site.cfg").connect()

    def record(n):
        wire.send(f'RECORD("out", {{a: {n}, note: "x", b: 0.5}}, "{TIME + n}")', 'RECORD("other", {a: 0})')
        wire.ask("*OPC?")

    def rows(reader, count):
        return list(struct.iter_unpack("<Qdd", reader.makefile("rb").read(24 * count)))

    record(1)
    record(2)
    with socket.create_connection(("127.0.0.1", port), PATIENCE) as old:
        assert rows(old, 2) == [(TIME + 1, 0.5, 1), (TIME + 2, 0.5, 2)]
        with socket.create_connection(("127.0.0.1", port), PATIENCE) as new:
            assert old.recv(1) == b""
            record(3)
            assert rows(new, 1) == [(TIME + 3, 0.5, 3)]
    record(4)
    record(5)
    with socket.create_connection(("127.0.0.1", port), PATIENCE) as last:
        assert rows(last, 2) == [(TIME + 4, 0.5, 4), (TIME + 5, 0.5, 5)]


def test_operators_handle_alarms_and_a_reload_keeps_the_status(lab, serve):
    tree = "class: C\n state: S\nnode: TOP is_of_class C { node: CH[1..2] is_of_class C }\n"
    wire = serve(lab.write("tree.sml", tree)).connect()
    wire.send('ALARM("TOP/*.I", {errorAbove: 5})', 'PUT("TOP/CH1.I", 7)')
    assert wire.ask("ALARMS?") == "ERROR TOP/CH1.I is 7, above 5 (unacknowledged)"
    lab.write("tree.sml", tree.replace("1..2", "1..3"))
    wire.send("RELOAD", "ACKNOWLEDGE *")
    assert (wire.ask('EVALUATE? STATUS("TOP")'), wire.ask("ALARMS?")) == ("ERROR", "ERROR TOP/CH1.I is 7, above 5")
    wire.send("MASK TOP/CH1.I")
    assert wire.ask('EVALUATE? STATUS("TOP")') == "OK"
    wire.send("UNMASK TOP/CH1.I", 'ALARM("TOP/CH1.I", {errorAbove: 8})', "ACKNOWLEDGE TOP/CH1.I")
    assert (wire.ask("ALARMS?"), wire.ask("POINTS?")) == ("none", "TOP/CH1.I = 7 (good)")


def test_an_edited_formula_takes_effect(lab, serve):
    wire = serve(lab.write("live.seq", 'SET k = 2\nDERIVE "y" = $k * GET("x")\nPUT("x", 1)\n')).connect()
    wire.run_to_pause()
    wire.send('REPLACELINE 1 DERIVE "y" = $k * GET("x") + 100', 'PUT("x", 2)')
    assert wire.ask('EVALUATE? GET("y")') == "104"
    wire.send("DELETELINE 1")
    assert wire.ask('EVALUATE? QUALITY("y")') == "invalid"
