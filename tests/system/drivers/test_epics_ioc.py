"""epics:// against a real IOC, with EPICS's own caget and caput as witnesses."""

import re
import signal

import pytest
from soft_ioc import SoftIoc, record
from support import ROOT, kill, read_until

NODE = "--node=IOC=epics://"
LONG = "/data/" + "run, " * 20 + "µ.h5"
# Prints the reply, or the error.
ASK = """
FUNCTION ask(text)
  TRY
    PRINT QUERY(":IOC:$text", 1min)
  CATCH error
    PRINT $error.message
  ENDTRY
ENDFUNCTION
"""


@pytest.fixture
def ioc(lab, monkeypatch):
    return SoftIoc(lab, monkeypatch)


def check_replies(lab, *cases):
    """Each case is a question, and its reply or, after "!", a part of its error."""
    quoted = [text.replace("\\", "\\\\").replace('"', '\\"').replace("$", "\\$") for text, _ in cases]
    replies = lab.output(ASK + "".join(f'ask("{text}")\n' for text in quoted), NODE)
    for (text, expected), reply in zip(cases, replies, strict=True):
        assert expected[1:] in reply if expected.startswith("!") else reply == expected, (text, reply)


def points(lab, **sources):
    entries = [f'{{ name = "{name}"; {source}; timeout = 60; }}' for name, source in sources.items()]
    return "--config", lab.write("a.cfg", f"points = ({', '.join(entries)});")


def test_enumerations(lab, ioc):
    ioc.start(
        record("mbbo", "gain", ZRST=1, ONST=10, TWST=100, THST="1e3", FRST="0.50"),
        record("mbbo", "mode", ZRST="Off", ONST="Ramp, slowly", THST="On"),
        record("bo", "swapped", ZNAM=1, ONAM=0),
        record("bo", "bare"),
    )
    cases = []
    for name, written, index in [
        *[("gain", text, index) for index, text in enumerate(["1", "10", '"100"', "1000", "0.5"])],
        *[("mode", text, index) for index, text in enumerate(["Off", "Ramp, slowly", "2", "On"])],
        ("swapped", "0", 1),
        ("bare", "1", 1),
    ]:
        cases += [(f"{name} {written}", "1"), (f"{name}? numbers", str(index))]
    check_replies(
        lab,
        *cases,
        *[(f"gain {text}", '!which are "1", "10", "100"') for text in ["2", '"2"', "0", "high"]],
        *[(f"mode {text}", "!isn't among") for text in ["4", "-1", "1.5", "on", '""']],
        ("gain?", "0.5"),
        ("mode?", "On"),
        ("bare?", "1"),
        ("mode 2", "1"),
        ("mode?", "2"),
        ("bare.SCAN 10 second", "1"),
        ("bare.SCAN?", "10 second"),
    )
    lab.output(":IOC:gain 10", NODE)
    assert ioc.get("gain") == ["10"]


def test_long_texts(lab, ioc):
    ioc.start(record("lso", "long", SIZV=200), record("stringout", "short"), record("ao", "volts"))
    check_replies(
        lab,
        (f"long {LONG}", "1"),
        *[(f"{name}?", LONG) for name in ["long", "long.VAL", "long.VAL$", "long.$"]],
        ("long.VAL$ 0012 and 5", "1"),
        ("long?", "0012 and 5"),
        (f"long {'x' * 200}", "!at most 199 bytes"),
        (f"short {'x' * 39}", "1"),
        ("short?", "x" * 39),
        (f"short {'x' * 40}", "!at most 39 bytes"),
        (f"volts.DESC {'d' * 40}", "1"),
        ("volts.DESC?", "d" * 40),
        ("volts.EGU kilovolts per metre", "!at most 15 bytes"),
    )
    lab.output(f":IOC:long {'y' * 150}", NODE)
    assert ioc.get("-S", "long.VAL$") == ["y" * 150]


def test_arrays(lab, ioc):
    kinds = {"path": "CHAR", "signed": "CHAR", "bytes": "UCHAR", "names": "STRING", "states": "ENUM"}
    ioc.start(*[record("waveform", name, FTVL=kind, NELM=200) for name, kind in kinds.items()])
    ioc.put("-S", "path", "/data/run 7")
    ioc.put("-a", "--", "signed", 3, -1, 2, 0)
    check_replies(
        lab,
        ("path?", "/data/run 7"),
        (f"path {LONG}", "1"),
        ("path?", LONG),
        (f"path {'x' * 200}", "!at most 199 bytes"),
        ("signed?", "-1,2,0"),
        ("bytes 200, 65, 0", "1"),
        ("bytes?", "200,65,0"),
        ("bytes 72, 105", "1"),
        ("bytes?", "72,105"),
        ("bytes? text", "Hi"),
        ('bytes "12"', "1"),
        ("bytes? numbers", "49,50,0"),
        ("bytes " + ",".join("1" * 201), "!room for 200"),
        ("states 2, 0, 1", "1"),
        ("states?", "2,0,1"),
        ("names a, 0012, 1.50", "1"),
        ("names?", 'a,"0012","1.50"'),
        ("names? loudly", "!only the words"),
    )
    script = ':IOC:names "a,b", plain, "", "0012"\nPRINT FIELDS(QUERY(":IOC:names?", 1min))'
    assert lab.output(script, NODE) == ['["a,b", "plain", "", "0012"]']
    assert ioc.get("-F", "|", "names")[0].rstrip("|").endswith("|a,b|plain||0012")


def test_monitors_read_as_questions_do(lab, ioc):
    ioc.start(
        record("lso", "long", SIZV=200),
        record("waveform", "path", FTVL="CHAR", NELM=200),
        record("mbbo", "mode", ZRST="Off", ONST="On", PINI="YES", VAL=1),
        record("bo", "bare", PINI="YES", VAL=1),
    )
    ioc.put("-S", "long.VAL$", "x" * 100)
    ioc.put("-S", "path", "/data")
    followed = {"L": "long", "P": "path", "M": "mode", "I": "mode numbers", "B": "bare"}
    config = points(lab, **{name: f'monitor = ":IOC:{pv}"' for name, pv in followed.items()})
    script = f"""
        PRINT GET("L"), GET("P"), GET("M"), GET("I"), GET("B")
        :IOC:long short
        WAIT UNTIL GET("L") == "short"
        :IOC:long {LONG}
        WAIT UNTIL GET("L") == "{LONG}"
        :IOC:mode.ZRST Parked
        :IOC:mode Parked
        WAIT UNTIL GET("M") == "Parked"
        """
    assert lab.output(script, NODE, *config) == ["x" * 100 + " /data On 1 1"]


def test_polls_and_monitors_have_the_same_qualities(lab, ioc):
    alarms = {"HIGH": 10, "HSV": "MINOR", "HIHI": 20, "HHSV": "MAJOR", "LOLO": -10, "LLSV": "INVALID"}
    ioc.start(record("ai", "flow", **alarms))
    config = points(lab, P='query = ":IOC:flow?"; period = "10ms"', M='monitor = ":IOC:flow"')
    script = 'PRINT QUALITY("P"), QUALITY("M")\n'
    for value, quality in [(15, "uncertain"), (25, "bad"), (-15, "invalid"), (5, "good")]:
        script += f':IOC:flow {value}\nWAIT UNTIL QUALITY("P") == "{quality}" AND QUALITY("M") == "{quality}"\n'
        script += (
            'PRINT GET("P"), GET("M"), REQUEST(":IOC:flow?", %0, 1min, "none"), QUERY(":IOC:flow? quality", 1min)\n'
        )
    assert lab.output(script, NODE, *config) == [
        "invalid invalid",
        "15 15 15 15,uncertain",
        "nan nan 25 25,bad",
        "nan nan none -15,invalid",
        "5 5 5 5,good",
    ]


def test_an_invalid_value_is_no_answer(lab, ioc):
    ioc.start(record("ai", "unset", EGU="V"))
    check_replies(
        lab,
        *[(f"{name}?", "!INVALID, with the alarm status UDF") for name in ["unset", "unset.VAL"]],
        ("unset.SEVR?", "INVALID"),
        ("unset.STAT?", "UDF"),
        ("unset.EGU?", "V"),
    )


def test_a_monitor_keeps_its_first_value_when_a_device_uses_the_node(lab, ioc):
    ioc.start(record("ai", "steady", VAL=7, PINI="YES"))
    lab.write(
        "a.cfg",
        """
        points = ({ name = "V"; monitor = ":IOC:steady"; timeout = 60; });
        devices = ({ name = "D"; class = "Early"; });
        """,
    )
    script = """
        DEVICE "Early"
          FUNCTION init(self)
            QUERY(":IOC:steady.DESC early", 1min)
          ENDFUNCTION
        ENDDEVICE
        PRINT GET("V")
        """
    assert lab.output(script, NODE, "--config", "a.cfg") == ["7"]


@pytest.mark.parametrize(
    "command, said", [("off 5", "rejected"), ("ok.STAT 1", "(rejected|access)"), ("ro 5", "access")]
)
def test_a_rejected_last_write(lab, ioc, command, said):
    ioc.start(record("ao", "ok"), record("ao", "off", DISP=1), record("ao", "ro", ASG="locked"))
    done = lab.run(f":IOC:ok 1\n:IOC:{command}", NODE)
    assert done.returncode == 1 and re.search(f'"{command}" .*{said}', done.stderr), done.stderr
    assert '"ok 1"' not in done.stderr and ioc.get("ok") == ["1"]


def test_a_field_that_the_ioc_won_t_open_doesn_t_hold_up_the_node(lab, ioc):
    ioc.start(record("ao", "volts"))
    done = lab.run(":IOC:volts.VAL$ 5\n:IOC:volts 1", NODE)
    assert done.returncode == 1 and "volts.VAL$ isn't found" in done.stderr and ioc.get("volts") == ["1"]


def test_an_awaited_write_that_fails(lab, ioc):
    ioc.start(record("ao", "off", DISP=1), record("ao", "astray", OUT="nowhere CA"))
    check_replies(lab, ("off 5", "!rejected"), ("astray 5", "!INVALID, with the alarm status LINK"))


def test_a_write_to_an_ioc_that_hangs_and_dies(lab, ioc):
    ioc.start(record("ao", "volts", VAL=0))
    script = """
        PRINT QUERY(":IOC:volts?", 1min)
        WAIT UNTIL READ_TEXT("ioc.txt") == "hangs"
        :IOC:volts 5
        REQUEST(":IOC:volts?", %0, 10ms)
        PRINT "sent"
        """
    lab.write("ioc.txt", "runs")
    process = lab.start(script, NODE)
    read_until(process.stdout, "0")
    ioc.process.send_signal(signal.SIGSTOP)
    lab.write("ioc.txt", "hangs")
    read_until(process.stdout, "sent")
    kill(ioc.process)
    assert '"volts 5" may not have arrived' in process.communicate()[1] and process.returncode == 1


# `move` stays busy for an hour after each write.
MOTOR = record("calcout", "move", CALC="A", ODLY=3600, VAL=0), record("bo", "stop", ZNAM="Go", ONAM="Stop")


def test_retried_writes_with_completion_don_t_hold_up_a_stop(lab, ioc):
    ioc.start(*MOTOR)
    script = """
        WAIT UNTIL REQUEST(":IOC:move.A 1", %0, 100ms, 0) == 1 OR QUERY(":IOC:move.DLYA?", 30s)
        PRINT REQUEST(":IOC:move.A 2", %0, 200ms, "busy"), REQUEST(":IOC:move.A 3", %0, 200ms, "busy")
        :IOC:stop Stop
        PRINT QUERY(":IOC:stop?", 30s)
        """
    assert lab.output(script, NODE) == ["busy busy", "Stop"]


def test_a_write_that_was_given_up_isn_t_carried_out_later(lab, ioc):
    ioc.start(record("calcout", "move", CALC="A", ODLY=0.5, VAL=0))
    # On a slow computer the record may be done before the second write comes, so that takes another try.
    script = """
        FUNCTION gave_up_in_time()
          :IOC:move.A 1
          REQUEST(":IOC:move.A 2", %0, 150ms)
          RETURN QUERY(":IOC:move.A?", 1min) == 1
        ENDFUNCTION
        WAIT UNTIL gave_up_in_time()
        QUERY(":IOC:move.DESC behind all others", 1min)
        PRINT QUERY(":IOC:move.A?", 1min)
        """
    assert lab.output(script, NODE) == ["1"]


def test_a_wait_for_completion_holds_up_neither_polls_nor_the_clean_up(lab, ioc):
    ioc.start(*MOTOR)
    script = """
        ON CHANGE "Moving"
          PRINT "moving:", POINT("Moving").value
        DONE
        TRY
          QUERY(":IOC:move.A 1", 1h)
        FINALLY
          :IOC:stop Stop
        ENDTRY
        """
    process = lab.start(script, NODE, *points(lab, Moving='query = ":IOC:move.DLYA?"; period = "10ms"'))
    read_until(process.stdout, "moving: 1")
    process.terminate()
    assert "stop Stop" not in process.communicate()[1] and ioc.get("stop") == ["Stop"]


def test_a_search_for_a_pv_doesn_t_hold_up_the_clean_up(lab, ioc):
    ioc.start(*MOTOR)
    script = """
        TRY
          PARALLEL
          BRANCH
            QUERY(":IOC:misspelt?", 1h)
          BRANCH
            SLEEP 100ms
            ASSERT FALSE, "tripped"
          ENDPARALLEL
        FINALLY
          :IOC:stop Stop
        ENDTRY
        """
    assert "tripped" in lab.run(script, NODE).stderr and ioc.get("stop") == ["Stop"]


def gas_records():
    """All that the gas example reads, with values that make it READY."""
    mixer = {"State_StepperWS": 12, "Interlock_ZSH9119": 1, "OutPressure_PT1009": 1, "Volume_TotalVolAS": 1}
    mixer["TotalFlow_TotalFlowAS"] = 1
    for line, ratio in enumerate([93, 5, 2], 1):
        mixer[f"Line{line}InputPressure_PT1{line}03"] = mixer[f"Line{line}LFmfcFeedback_XFMFC1{line}06FIF"] = 1
        mixer[f"Line{line}Ratio_L{line}CompRatioAS"] = ratio
    distribution = {"State_ModStepWS": 4, "TotalInputFlow_TotFlowAS": 1}
    for rack in 61, 62:
        distribution |= {f"Rack{rack}_State_Rack{rack}StepWS": 4, f"Rack{rack}_InPressure_PT{rack}24": 1}
        for channel in range(1, 17):
            for flow in f"InFlow_FE{rack}02", f"OutFlow_FE{rack}06":
                distribution[f"Rack{rack}_Channel{channel}_{flow}Ch{channel}"] = 40
    values = {f"Mixer_{name}": value for name, value in mixer.items()}
    values |= {f"Distribution_{name}": value for name, value in distribution.items()}
    values |= {"GasSystem_State_GsStepWS": 4, "GasSystem_Status_GSY0505": 1}
    counter = record("calc", "gas_MMG_PlcCounter_AliveCounter", CALC="VAL+1", SCAN=".1 second", PINI="YES")
    return [counter, *(record("ai", f"gas_MMG_{name}", VAL=value, PINI="YES") for name, value in values.items())]


def test_the_gas_example_follows_severities(lab, ioc):
    ioc.start(*gas_records())
    steps = [("NO_ALARM", "READY OK"), ("MINOR", "READY WARNING"), ("MAJOR", "READY ERROR")]
    steps += [("INVALID", "UNKNOWN ERROR"), ("NO_ALARM", "READY OK")]
    script = "".join(
        f"""
        QUERY(":IS:gas_MMG_Distribution_Rack61_Channel7_InFlow_FE6102Ch7.HSV {severity}", 1min)
        WAIT UNTIL STATE("GAS") + " " + STATUS("GAS") == "{expected}"
        PRINT QUALITY("GAS/DISTRIBUTION/RACK61/CH7.InFlow")
        """
        for severity, expected in steps
    )
    gas = ROOT / "examples" / "atlas_gas"
    done = lab.tactus("run", gas / "gas.seq", lab.write("a.seq", script), "--config", gas / "site.cfg")
    assert done.stdout.split() == ["good", "uncertain", "bad", "invalid", "good"], done.stderr
