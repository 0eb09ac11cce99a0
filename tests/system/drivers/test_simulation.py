"""`sim:` and `tactus sim`, with PyVISA as a client."""

import socket

import pytest
import pyvisa
import yaml
from support import ROOT

METER = ROOT / "tests" / "scripts" / "instruments" / "parts" / "meter.yaml"
# QCoDeS's definitions aren't ours to ship, and are tried too if they lie beside the checkout.
PYVISA_SIM_FILES = [
    ROOT / "tests" / "system" / "drivers" / "two_devices.yaml",
    *sorted((ROOT.parent / "shared" / "instruments" / "qcodes").glob("*.yaml")),
]


def open_with_pyvisa(port, write="\n", read="\n"):
    return pyvisa.ResourceManager("@py").open_resource(
        f"TCPIP::127.0.0.1::{port}::SOCKET",
        write_termination=write,
        read_termination=read,
        timeout=60000,
        encoding="utf-8",
    )


def test_pyvisa_clients_share_one_instrument(lab):
    port = lab.serve_simulation(METER)
    first, second = open_with_pyvisa(port), open_with_pyvisa(port)
    assert first.query("*IDN?") == "Example,Meter,1"
    first.write("RANGE 20")
    assert first.query("RANGE?") == second.query("RANGE?") == "20.0"
    assert second.query("RANGE 999") == "RANGE_ERROR"
    assert second.query_binary_values("CURVE?", datatype="B") == [1, 10, 255]
    first.close()
    assert second.query_ascii_values("NOISE?") == pytest.approx([1.5] * 3, abs=0.5)


def test_a_script_gets_the_same_over_tcp_and_in_process(lab):
    script = (
        ':M:RANGE 5\n:M:CH2:GAIN 3\nPRINT QUERY(":M:RANGE?", 30), QUERY(":M:CH2:GAIN?", 30), QUERY_BLOCK(":M:CURVE?")'
    )
    for address in [f"sim:{METER}", f"tcp://127.0.0.1:{lab.serve_simulation(METER)}"]:
        assert lab.output(script, "--node", f"M={address}") == ["5 3 [1, 10, 255]"]


def test_a_device_is_picked_by_name(lab):
    client = open_with_pyvisa(lab.serve_simulation(METER, "--device", "scanner"), "\r", "\r")
    assert client.query("ID") == "scanner"
    assert "it has meter, scanner, flaky" in lab.tactus("sim", METER, "--port", 0, "--device", "other").stderr


def test_the_server_is_on_loopback_only_and_names_a_busy_port(lab):
    port = lab.serve_simulation(METER)
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.2", port))
    done = lab.tactus("sim", METER, "--port", port)
    assert done.returncode == 2 and f"can't listen on 127.0.0.1:{port}" in done.stderr


def test_a_resource_can_name_another_file_and_its_own_channels(lab):
    lab.write("rack.yaml", f"resources: {{ASRL1: {{device: meter, filename: {METER}, channel_ids: {{input: [7]}}}}}}")
    assert lab.output('PRINT QUERY(":M:CH7:GAIN?")', "--node", "M=sim:rack.yaml#ASRL1") == ["1"]


@pytest.mark.parametrize("name", ["TCPIP::meter", "tcpip0::meter::instr", "TCPIP0::meter::inst0::INSTR"])
def test_a_resource_has_several_spellings(lab, name):
    lab.write("rack.yaml", f"resources: {{'TCPIP::meter::INSTR': {{device: meter, filename: {METER}}}}}")
    assert lab.output('PRINT QUERY(":M:*IDN?")', "--node", f"M=sim:rack.yaml#{name}") == ["Example,Meter,1"]


NULLS = """
devices:
  null:
    error: {response: {command_error: null_response}}
    dialogues:
      - q: Ω?
        r: NULL # a comment
      - {q: "B?", r: null}
      - {q: Null, r: &tilde ~}
      - {q: "D?", r: *tilde}
      - {q: "E?", r: ON}
      - {q: "F?", r: 0x10}
      - {q: QUIET, r: null_response}
      - q: EMPTY?
        r:
    properties:
      mode:
        getter: {q: "MODE?", r: "<{}>"}
        setter: {q: "MODE {}"}
        specs: {type: str, valid: [NULL, DB, Null]}
        default: NULL
      unset:
        getter: {q: "UNSET?", r: "<{}>"}
        default:
      null:
        getter: {q: "LEVEL?", r: "{}"}
        specs: {type: int}
        default: null
"""


def test_yamls_words_for_nothing_are_text(lab):
    client = open_with_pyvisa(lab.serve_simulation(lab.write("m.yaml", NULLS), "--device", "null"))
    client.write("QUIET;UNKNOWN")
    questions = ["Ω?", "B?", "Null", "D?", "E?", "F?", "EMPTY?", "MODE?", "MODE Null;MODE?", "UNSET?", "LEVEL?"]
    replies = ["NULL", "null", "~", "~", "ON", "0x10", "", "<NULL>", "<Null>", "<>", "0"]
    assert [client.query(question) for question in questions] == replies


SPACED = 'devices:\n  d:\n    dialogues:\n      - q: "A? 1" # the first\n        r: 5 V\n      - {q: "B?", r: "6 V"}\n'


def test_a_no_break_space_is_named_wherever_it_matters(lab):
    outcomes = ""
    for at in [index for index, character in enumerate(SPACED) if character == " "]:
        lab.write("m.yaml", (SPACED[:at] + "\u00a0" + SPACED[at + 1 :]).encode())
        done = lab.tactus("check", lab.write("a.seq", ""), "--node", "M=sim:m.yaml")
        line, column = SPACED.count("\n", 0, at) + 1, at - SPACED.rfind("\n", 0, at)
        assert done.stderr == "" or (f"m.yaml:{line}:{column}:" in done.stderr and "U+00A0" in done.stderr)
        outcomes += "E" if done.returncode else "w" if done.stderr else "-"
    # Errors, except for warnings in a question and in unquoted text. Comments and quoted replies may have one.
    assert outcomes == "EE" + "EEEE" + "EEEEEEEEwE--" + "EEEEEEEEEw" + "EEEEEEEEEE-"


def test_a_reply_keeps_its_no_break_spaces(lab):
    text = (
        "devices:\n  d:\n    dialogues:\n      - q: A?\n        r: |-\n          ~a:~b\n      - {q: B, r: 'it''s,~c'}"
    )
    lab.write("m.yaml", text.replace("~", "\u00a0").encode())
    client = open_with_pyvisa(lab.serve_simulation("m.yaml"))
    assert (client.query("A?"), client.query("B")) == ("\u00a0a:\u00a0b", "it's,\u00a0c")


@pytest.mark.parametrize(
    "text, message",
    [
        ("devices:\n\td: {}", "tab"),
        ("devices: {d: {dialogues: [{q: “A?”}]}}", "typographic quote"),
        ("devices: {d: {dialogues: [{r: a}]}}", "the key q is missing"),
        (
            "devices:\n  d:\n    properties:\n      v:\n        specs: {type: float}\n        default: 1,5",
            "decimal comma",
        ),
        ("devices: {d: {properties: {v: {default: 9, specs: {type: int, max: 1}}}}}", "breaks its own specs"),
        ("devices: {d: {properties: {v: {follows: w}}}}", "stands above this one"),
        ('devices: {d: {properties: {v: {getter: {q: a, r: "{"}}}}}', "brace without its partner"),
        ("devices: {d: {dialogues: [{q: A?, r: a}]}}", "text with a ? needs quotes"),
        ("devices: {d: 5}", "key: value"),
        ("spec: 2.0\ndevices: {}", "spec versions"),
        ("", "key: value"),
        ("[" * 100000, "valid YAML"),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_definition_is_refused_with_its_cause(lab, text, message):
    done = lab.run("PRINT 1", "--node", "M=sim:" + lab.write("m.yaml", text))
    assert done.returncode == 2 and message in done.stderr and "m.yaml" in done.stderr


@pytest.mark.parametrize("path", PYVISA_SIM_FILES, ids=lambda path: path.stem)
def test_a_definition_for_pyvisa_sim_answers_every_question(lab, path):
    for name, device in yaml.load(path.read_text(), yaml.BaseLoader)["devices"].items():
        ends = next(iter(device["eom"].values()))
        client = open_with_pyvisa(lab.serve_simulation(path, "--device", name), ends["q"], ends["r"])
        dialogues = {entry["q"].strip(): entry["r"].strip(" ") for entry in device.get("dialogues", []) if "r" in entry}
        getters = {
            entry["getter"]["q"].strip(): entry.get("default", "")
            for entry in device.get("properties", {}).values()
            if entry.get("getter", {}).get("r") == "{}" and "specs" not in entry
        }
        expected = {**getters, **dialogues}
        assert {question: client.query(question) for question in expected} == expected
        assert lab.output(f'PRINT QUERY(":D:{next(iter(dialogues))}")', "--node", f"D=sim:{path}#{name}")
