"""The scenarios of the example systems, with the values of their papers."""

import os
import re
import shutil
import signal
import socket
import struct

import h5py
import pytest
from live import Connection
from support import PATIENCE, ROOT, free_port, kill, read_until

EXAMPLES = ROOT / "examples"


def simulate(lab, example, script, *options):
    """Runs one of its files, or lines that come after one."""
    first, _, lines = script.strip().partition("\n")
    files = [EXAMPLES / example / first, *([lab.write("scenario.seq", lines)] if lines else [])]
    config = ["--config", path] if (path := EXAMPLES / example / "sim.cfg").exists() else []
    done = lab.tactus("run", *files, *config, "--virtual-time", "--trace-states", *options)
    assert done.returncode == 0, done.stderr
    return done


def printed(*arguments):
    return simulate(*arguments).stdout.splitlines()


def trace(done, name):
    return [(float(time), state) for time, state in re.findall(rf"^\[([\d.]+)\] {name} (\w+)$", done.stderr, re.M)]


def states(done, name):
    return [state for _, state in trace(done, name)]


@pytest.mark.parametrize("main", ["atlas_gas/gas", "atlas_bfield/bfield", "csns/tuning", "dafne/shift", "n2edm/ramsey"])
def test_each_compiles_cleanly_for_real_hardware(lab, main):
    done = lab.tactus("check", EXAMPLES / f"{main}.seq", "--config", (EXAMPLES / main).with_name("site.cfg"))
    assert (done.returncode, done.stderr) == (0, "")


def test_compass_fallthrough_takes_the_thesis_s_timeouts(lab):
    times, names = zip(*trace(simulate(lab, "compass", "fallthrough.seq"), "MASTER")[-10:])
    assert " ".join(names) == "ERROR6 DRY_RUN ERROR5 STOPPING_RUN ERROR7 CONFIGURED ERROR9 READY ERROR10 WAITING"
    assert [round(b - a) for a, b in zip(times, times[1:])][:-1] == [30, 0, 30, 150, 30, 0, 30, 0]
    assert 30 < times[-1] - times[-2] < 32


def test_compass_unresponsive_slave_and_crash(lab):
    assert trace(simulate(lab, "compass", "unresponsive.seq"), "MASTER")[-2] == (30, "ERROR2")
    done = simulate(lab, "compass", "crash.seq")
    assert states(done, "MASTER")[-3:] == ["CONFIGURED", "ERROR9", "CONFIGURED"]
    assert states(done, "SLAVE2")[-5:] == ["TURNED_OFF", "STARTING", "READY", "CONFIGURING", "CONFIGURED"]


@pytest.mark.parametrize(
    "level, command, transfer, timeout, error, after",
    [
        (0, "START_SLAVES", "STARTING", 30, "ERROR2", "WAITING"),
        (1, "CONFIGURE", "CONFIGURING", 30, "ERROR3", "READY"),
        (1, "TURN_SLAVES_OFF", "CLOSING", 30, "ERROR11", "WAITING"),
        (2, "UNCONFIGURE", "UNCONFIGURING", 30, "ERROR4", "READY"),
        (2, "START_RUN", "STARTING_RUN", 60, "ERROR8", "CONFIGURED"),
        (3, "STOP_RUN", "STOPPING_RUN", 150, "ERROR7", "CONFIGURED"),
    ],
)
def test_compass_table_4_2_for_a_slave_that_hangs(lab, level, command, transfer, timeout, error, after):
    steps = ['"START_SLAVES", "READY"', '"CONFIGURE", "CONFIGURED"', '"START_RUN", "DRY_RUN"'][:level]
    lines = [*(f"command_master({step})" for step in steps), f":HOST1:HANG {transfer}", f'SEND("MASTER", "{command}")']
    done = simulate(lab, "compass", "\n".join(["simulated.seq", *lines, "SLEEP 10min"]))
    at = states(done, "MASTER").index(error)
    (began, _), (failed, _), (_, following) = trace(done, "MASTER")[at - 1 :][:3]
    assert (round(failed - began), following) == (timeout, after)
    assert states(done, "MASTER")[-1] == "WAITING" and states(done, "SLAVE1")[-1] == "TURNED_OFF"


def test_compass_ids_frames_and_the_lowest_common_state(lab):
    script = """simulated.seq
        SET words = frame(42, 7, 3, 1, [word_of("CONF")])
        PRINT SLICE($words, 0, 6), SLICE($words, 9), command_in(unframe($words).body[0])
        FOR states IN [[], ["TURNED_OFF", "CLOSING"], ["RUN", "ERROR6", "TURNED_OFF"], ["ERROR3", "CONFIGURED"]]
          PRINT lowest_common_state($states)
        DONE
        start_slave("SLAVE3")
        SLEEP 5s
        PRINT STATE("SLAVE3")
        command_master("CLOSE", "TURNED_OFF")
        PRINT state_ids().ERROR11, state_ids().STOPPING_RUN
        """
    expected = ["[12, 1, 42, 7, 3, 1] [0, 0, 7] CONF", "1000", "999", "11", "2", "TURNED_OFF", "51 28"]
    assert printed(lab, "compass", script) == expected


def test_compass_with_a_real_slave_killed(lab):
    folder = shutil.copytree(EXAMPLES / "compass", lab.folder / "compass")
    ports = {f"1510{n}": str(free_port()) for n in "123"}
    config = folder / "processes.cfg"
    config.write_text(re.sub(r"1510\d", lambda port: ports[port[0]], config.read_text()))
    process = lab.spawn("run", folder / "real_crash.seq", "--config", config)
    os.kill(int(process.stdout.readline().split()[-1]), signal.SIGKILL)
    output, messages = process.communicate()
    assert output.count('"CONFIGURED"') == 3 and "ERROR9" in messages and process.returncode == 0


def test_csns_both_orders_and_the_summary(lab):
    normal, tuning = (simulate(lab, "csns", name, "-Dproposal=P7") for name in ["experiment.seq", "tuning.seq"])
    expected = ["WAITING", "INITIALIZED", "READY", *["RUNNING", "ENDED"] * 3, "WAITING", "INITIALIZED"]
    assert states(normal, "CONTROL") == expected
    for done, outer, inner, runs in [(normal, "ANALYSIS", "DAQ", 3), (tuning, "DAQ", "ANALYSIS", 2)]:
        assert re.findall(r"(DAQ|ANALYSIS) RUNNING", done.stderr) == [outer] + [inner] * runs
    with h5py.File(lab.folder / "tactus-data/run000002/run000002.nxs") as summary:
        entry = summary["entry"]
        assert (entry["parameters/proposal"][()], entry["parameters/sample_kelvin"][()]) == (b"P7", 200)
        assert entry["streams/daq_files/path"][0] == b"daq/2.dat" and len(entry["points/Beam_Charge/value"]) > 590


@pytest.mark.parametrize("steps, state", list(enumerate(["INITIALIZED", "READY", "RUNNING", "ENDED"])))
def test_csns_an_error_from_every_state(lab, steps, state):
    commands = ['"CONF", "READY"', '"START", "RUNNING"', '"STOP", "ENDED"'][:steps]
    script = "\n".join(["control.seq", *(f"signal({one}, {{}})" for one in commands)])
    script += '\n:IOC:DAQ:STATE BROKEN\nSLEEP 1min\nsignal("CANCEL", "INITIALIZED", {})\nPRINT RUN_NUMBER()'
    done = simulate(lab, "csns", script)
    assert states(done, "CONTROL")[-4:] == [state, "ERROR", "WAITING", "INITIALIZED"] and done.stdout == "0\n"


def test_csns_over_channel_access_with_an_error_while_waiting(lab, monkeypatch):
    port = free_port()
    monkeypatch.setenv("EPICS_CA_REPEATER_PORT", str(free_port()))
    monkeypatch.setenv("EPICS_CA_ADDR_LIST", f"127.0.0.1:{port}")
    monkeypatch.setenv("EPICS_CA_AUTO_ADDR_LIST", "NO")
    values = "DAQ:STATE=BROKEN ANALYSIS:STATE=IDLE DAQ:COMMAND= ANALYSIS:COMMAND= BEAM:CHARGE=0 CHOPPER:SPEED=25"
    ioc = lab.peer("epics_ioc", port, *values.split(), "SAMPLE:TEMPERATURE=4")
    script = lab.write("a.seq", 'WAIT UNTIL STATE("CONTROL") == "ERROR"\nsignal("CANCEL", "INITIALIZED", {})')
    folder = EXAMPLES / "csns"
    process = lab.spawn("run", folder / "control.seq", script, "--config", folder / "site.cfg", "--trace-states")
    read_until(ioc.stdout, "DAQ:COMMAND RESET")
    ioc.stdin.write("DAQ:STATE IDLE 0\n")
    assert re.findall(r"CONTROL (\w+)", process.communicate()[1]) == ["WAITING", "ERROR", "WAITING", "INITIALIZED"]


def test_gas_a_lost_plc_gives_unknown(lab):
    assert printed(lab, "atlas_gas", "lost_plc.seq") == ["UNKNOWN ERROR UNKNOWN nan", "READY OK OPEN 1263.3"]


def test_gas_states_qualities_and_actions(lab):
    rack = "GAS/DISTRIBUTION/RACK61"
    codes = [":IS:gas_MMG_Distribution_State_ModStepWS", ":IS:gas_MMG_Mixer_State_StepperWS"]
    codes += [f":IS:gas_MMG_Distribution_Rack{n}_State_Rack{n}StepWS" for n in (61, 62)]
    flow = ":IS:gas_MMG_Distribution_Rack61_Channel1_InFlow_FE6102Ch1 39.5"
    cases = [
        (f'SEND("{rack}/CH3", "DECLARE_CLOSED")', "NOT_READY OK NOT_READY ON_PART RUNNING"),
        (f'FOR c IN OBJECTS("{rack}/CH*")\nSEND($c, "DECLARE_CLOSED")\nDONE', "NOT_READY OK NOT_READY OFF RUNNING"),
        (f'FOR c IN OBJECTS("{rack}/CH*")\nSEND($c, "DECLARE_OPEN")\nDONE', "READY OK READY READY RUNNING"),
        (f"{flow}, uncertain", "READY WARNING READY READY RUNNING"),
        (f"{flow}, bad", "READY ERROR READY READY RUNNING"),
        (f'SEND("{rack}/CH1", "MASK_BAD")', "READY OK READY READY RUNNING"),
        (f'SEND("{rack}/CH1", "UNMASK_BAD")\n{flow}, invalid', "UNKNOWN ERROR UNKNOWN UNKNOWN RUNNING"),
        (f"{flow}\n" + "".join(f"{one} 0\n" for one in codes), "SHUTDOWN OK SHUTDOWN SHUTDOWN STOPPED"),
        ("".join(f"{one} 1\n" for one in codes), "TRANSITION OK STARTING STARTING STARTING"),
        ("".join(f"{one} 9\n" for one in codes) + 'SEND("GAS", "REFRESH")', "NOT_READY OK NOT_READY NOT_READY OTHER"),
        (":IS:gas_MMG_Mixer_Interlock_ZSH9119 0", "NOT_READY ERROR NOT_READY NOT_READY INTERLOCK"),
    ]
    show = f'PRINT STATE("GAS"), STATUS("GAS"), STATE("GAS/DISTRIBUTION"), STATE("{rack}"), STATE("GAS/MIXER")'
    script = "gas.seq\nSLEEP 3s\n" + "".join(f"{change}\nSLEEP 3s\n{show}\n" for change, _ in cases)
    assert printed(lab, "atlas_gas", script) == [expected for _, expected in cases]


def test_bfield_decoding_and_masks(lab):
    script = """bfield.seq
        PRINT decode([2, 0x29, 0x00, 0x03, 0x1C])
        PRINT decode([0, 0, 255, 255, 255]).value, LEN(OBJECTS("BFIELD/*/NODE*")) - LEN(OBJECTS("*_B*"))
        FOR mask IN RANGE(16)
          IF NOT is_possible_mask($mask) THEN
            PRINT FORMAT("{:X}", $mask)
          ENDIF
        DONE
        """
    decoded = "{sensor: 0, input: 2, error: 0, bipolar: 1, hertz: 61.6, volts: 5, value: 1835776}"
    assert printed(lab, "atlas_bfield", script) == [decoded, "-1 64", *"4689CDE"]


@pytest.mark.parametrize("fault, code", [("DEAD", 1), ("BAD", 2), ("TEMP", 4)])
def test_bfield_a_faulty_sensor_is_left_out_and_reset(lab, fault, code):
    script = f"""bfield.seq
        SET sector = "BFIELD/EIZ4C09"
        SLEEP 17s
        SET all = GET("$sector.BcalAverage")
        SET one = GET("$sector/NODE2_B3.Bcal")
        :EI_C_bottom:FAULT 2, 3, {fault}
        SLEEP 10s
        PRINT STATE("$sector/NODE2_B3"), GET("$sector/NODE2_B3.state"), STATE("BFIELD"), STATUS("BFIELD")
        PRINT ABS(GET("$sector.BcalAverage") - (12 * $all - $one) / 11) < 1e-12
        SLEEP 30s
        PRINT STATE("BFIELD"), GET("$sector.BcalAverage") == $all
        """
    assert printed(lab, "atlas_bfield", script) == [f"{fault} {code} NOT_READY WARNING", "1", "READY 1"]


def test_bfield_emergencies_missing_ids_and_a_module_that_boots_again(lab):
    script = """bfield.seq
        :EI_A_top:FAULT 1, 0, EMG
        :EI_A_top:FAULT 2, 0, NOID
        :EI_A_top:NMT RESET, 2
        SLEEP 17s
        PRINT STATE("BFIELD/EIZ4A01/NODE1_B0"), STATE("BFIELD/EIZ4A01/NODE2_B0"), STATE("BFIELD/EIZ4A01/NODE2_B3")
        """
    assert printed(lab, "atlas_bfield", script) == ["EMG NOID OKAY"]


def test_dafne_commands(lab):
    script = """monitors.seq
        :VME:TIMING 1, 2
        PRINT issue("SETT BCMTM001 G,40"), issue("SETT BCMTM001 G1,0"), issue("SWTC BCMTM001 CAL,ON")
        PRINT issue("INIT BCMTM001")
        FOR illegal IN ["G,19", "G1,18", "G2,12"]
          TRY
            issue("SETT BCMTM001 $illegal")
          CATCH error
            PRINT CONTAINS($error.message, "is no gain"), GET("BCMTM001.Gain")
          ENDTRY
        DONE
        SLEEP 30ms
        PRINT issue("CALI WCMT*001 EXEC"), issue("CALI WCMT*001 ON"), issue("CMDS WCMT*001 400")
        PRINT issue("CMDC WCMT*001 400")
        SLEEP 20ms
        issue("LBUF WCMT*001 123,2")
        PRINT QUERY(":WCMT001:FETCH?")
        """
    dump = "123,12,1,1,1,1,1,1,1,1,0.8,12,1,1,1,1,1,1,1,1,1"
    assert printed(lab, "dafne", script) == ["10 1 -1", "1", *["1 20"] * 3, "0 512 1536", "512", dump]


def test_dafne_histograms_overruns_and_the_log(lab):
    simulate(
        lab, "dafne", "monitors.seq\n:VME:TIMING 0, 3\n:VME:OVERRUN 7\nSLEEP 30010ms\n:VME:TIMING 0, -1\nSLEEP 31s"
    )
    (log,) = (lab.folder / "tactus-data" / "files").glob("????????_histo.log")
    lines = [line.split("\t") for line in log.read_text().splitlines()]
    assert [line[2:6] for line in lines[3:5]] == [["e", "0", "AMR", "3"], ["p", "1", "LSP", "0"]] and len(lines) == 8
    assert lines[0][0] == log.name[:8] and re.fullmatch(r"\d{6}", lines[0][1])
    assert lines[3][6:] == [f"{1493 * (channel in (4, 5, 2, 0, 7))}.000000" for channel in range(9)]
    assert printed(lab, "dafne", 'monitors.seq\nPRINT RECALL("WCM.Overruns", 0)') == ["7"]


def test_dafne_totals_outlast_a_kill(lab):
    folder = EXAMPLES / "dafne"
    script = lab.write("a.seq", 'SLEEP 5010ms\nPRINT RECALL("BCMTM001.Total_e_LSP", 0)\nWHILE 1\nDONE')
    process = lab.spawn("run", folder / "monitors.seq", script, "--config", folder / "sim.cfg", "--virtual-time")
    before = float(process.stdout.readline())
    kill(process)
    after = printed(lab, "dafne", 'monitors.seq\nSLEEP 5010ms\nPRINT GET("BCMTM001.Total_e_LSP")')
    assert before in (249, 250) and after == [f"{2 * before:g}"]


def test_n2edm_logs_on_absolute_tenths_and_compensates(lab):
    simulate(lab, "n2edm", "ramsey.seq", "-Dprecession=10")
    rows = lab.tactus("export", "--stream", "heartbeat", "--run", 1, "--cycle", 3).stdout.splitlines()
    times = [int(row.split(",")[0]) for row in rows[1:]]
    assert {time % 10**8 for time in times} == {0} and {b - a for a, b in zip(times, times[1:])} == {10**8}
    show = 'PRINT ROUND(GET("SFC.Residual"), 3)\n'
    script = f"compensation.seq\nSLEEP 3.05s\n{show}:SFC:DISTURB 0, 30, 0\nSLEEP 0.1s\n{show}SLEEP 2s\n{show}"
    assert printed(lab, "n2edm", script) == ["0", "30", "0"]


def test_n2edm_proxy(lab, serve):
    master, data_port = free_port(), free_port()
    root = (EXAMPLES / "n2edm" / "root_config.cfg").read_text()
    root = root.replace("192.168.0.254", "127.0.0.1").replace("40003", str(master)).replace("5026", str(data_port))
    lab.write("root.cfg", root)
    done = lab.tactus("run", EXAMPLES / "n2edm" / "generate.seq", f"-Droot={lab.folder}/root.cfg", "--out", "made")
    proxy, handler, nodes = (lab.folder / path for path in done.stdout.split())
    assert nodes.read_text().splitlines()[0] == "mag_2 192.168.0.2 40001 40002 40003 40004"
    assert handler.read_text().count("description") == 13 * 3 and "left" not in handler.read_text()
    publisher = lab.peer("zmq_publisher", master)
    server = serve(EXAMPLES / "n2edm" / "proxy.seq", "--config", proxy)

    def publish(*times):
        parts = (time and " ".join([time, *map(str, range(1, 13))]) or "nan" for time in times)
        publisher.stdin.write(";".join(parts) + "\n")

    def connect():
        return socket.create_connection(("127.0.0.1", data_port), PATIENCE).makefile("rb")

    def row(reader):
        return struct.unpack("<Q39d", reader.read(8 * 40))

    for times in [[""] * 3, ["1576000000.987654321", "", "1576000000.987654320"], [""] * 3, [""] * 3]:
        publish(*times)
    Connection(server.port).until("SYSTem:ERRor:NEXT?", "no magnetometer has answered")
    old = connect()
    first, empty = row(old), row(old)
    assert first[0] == 1576000000987654320 and first[2:14] == tuple(range(1, 13)) and str(first[14]) == "nan"
    assert empty[0] == 1576000001087654320 and set(map(str, empty[1:])) == {"nan"}
    new = connect()
    assert old.read() == b""
    publish("1576000002", "1576000003", "1576000004")
    while (time := row(new)[0]) in (first[0], empty[0]):
        pass
    assert time == 1576000002 * 10**9
