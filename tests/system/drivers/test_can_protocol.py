"""can:// against an adapter that confirms and refuses, and nodes that are unusual or slow."""

import struct

import pytest
from scripted_buses import CROWDED, Adapter, assert_outcomes, attempts


def config(lab, adapter, settings=""):
    return "--config", lab.write("a.cfg", f'nodes = ({{ name = "C"; address = "{adapter.address}"; {settings} }});')


def node_with(objects):
    """Node 5. An object is the first byte of its answer, and then its data. It takes any write."""

    def handler(identifier, data):
        if identifier != 0x605 or data[0] == 0x80:
            return []
        missing = b"\x80" + struct.pack("<I", 0x06020000)
        answer = objects.get(struct.unpack_from("<HB", data, 1), missing) if data[0] == 0x40 else b"\x60\0\0\0\0"
        return [(0x585, answer[:1] + data[1:4] + answer[1:])]

    return handler


def test_descriptors_above_1023(lab):
    with Adapter(node_with({(0x2000, 0): b"\x4f\2\0\0\0"})) as adapter:
        assert lab.output(attempts("C", ["SDO? 5, 0x2000, 0"]), *config(lab, adapter), wrapper=CROWDED) == ["2"]


def test_the_size_of_an_sdo(lab):
    cases = [
        ("4b10ff0000", "uint8", "2 bytes, 0xFF10, which is no uint8"),
        ("4b10ff0000", "int8", "no int8"),
        ("4b10ff0000", "uint16", 65296),
        ("4b10ff0000", "int16", -240),
        ("4b10ff0000", "uint32", "no uint32"),
        ("43ffffffff", "uint16", "no uint16"),
        ("4390000000", "int8", "no int8"),
        ("4310000000", "uint8", 16),
        ("43fbffffff", "int16", -5),
        ("4f10aabbcc", "uint8", 16),
        ("4210aabbcc", "uint8", 16),
        ("4310", "uint8", "cut short"),
        ("4102000000", "uint16", "wants a segmented transfer"),
    ]
    with Adapter(node_with({(0x2000, n): bytes.fromhex(case[0]) for n, case in enumerate(cases)})) as adapter:
        script = attempts("C", [f"SDO? 5, 0x2000, {n}, {case[1]}" for n, case in enumerate(cases)])
        assert_outcomes(lab.output(script, *config(lab, adapter)), [case[2] for case in cases])


def test_an_overdue_answer_is_not_taken_for_the_next(lab):
    prompt = node_with({(0x2000, 0): b"\x4f\2\0\0\0"})

    def handler(identifier, data):
        if len(adapter.frames) < 3:
            return []
        overdue = [(0x585, b"\x4f\0\x20\0\1\0\0\0")] if len(adapter.frames) == 3 else []
        return overdue + prompt(identifier, data)

    with Adapter(handler) as adapter:
        script = attempts("C", ["STATE? 5"]) + attempts("C", ["SDO? 5, 0x2000, 0"], "200ms")
        lines = lab.output(script + attempts("C", ["SDO? 5, 0x2000, 0"]), *config(lab, adapter))
    assert_outcomes(lines, ["UNKNOWN", "timeout", 2])
    assert adapter.frames[1] == (0x605, "8000200000000405")


@pytest.mark.parametrize("command", ["NMT START, 5", "SDO 5, 0x2000, 0, uint8, 1"])
def test_a_frame_that_the_adapter_refuses(lab, command):
    with Adapter(refuses=["t000", "t605"]) as adapter:
        done = lab.run(f":C:{command}\n:C:SYNC", *config(lab, adapter))
    assert done.returncode == 1 and "wasn't carried out: the adapter refused the frame" in done.stderr
    assert adapter.frames == [(0x80, "")]


@pytest.mark.parametrize("refused, why", [("S", "refuses the bitrate 125000"), ("O", "refuses to open")])
def test_an_adapter_that_refuses_its_setup(lab, refused, why):
    with Adapter(refuses=[refused]) as adapter:
        process = lab.start(":C:SYNC\nSLEEP 1h", *config(lab, adapter))
        while why not in (line := process.stderr.readline()):
            assert line
    assert adapter.frames == []


def test_the_emergency_code_0000_is_no_emergency(lab):
    frames = [(0x86, bytes(8)), (0x85, b"\x30\x81\x11" + bytes(5)), (0x85, bytes(8)), (0x705, b"\5")]
    script = ':C:SYNC\nWAIT UNTIL QUERY(":C:STATE? 5", 1min) == "OPERATIONAL"\n'
    with Adapter(lambda identifier, data: frames) as adapter:
        warnings = lab.run(script, *config(lab, adapter)).stderr.splitlines()
        hook = 'ON DATA "frames"\nPRINT $event.value.kind\nDONE\n'
        kinds = lab.output(hook + script, *config(lab, adapter, 'stream = "frames";'))
    assert_outcomes(warnings, ["node 5 has sent an emergency message: code 0x8130, error register 0x11", "has gone"])
    assert kinds == ["error_reset", "emergency", "error_reset", "heartbeat"]


def test_nothing_gets_round_the_limit_of_an_object(lab):
    settings = """
        objects = ({ name = "volts"; node = 5; index = 0x6411; subindex = 1; type = "int16"; scale = 10; },
                   { name = "alias"; node = 5; index = 0x6411; subindex = 1; type = "uint16"; });
        limits = ({ command = "Volts"; max = 106; });"""
    numbers = {(0x1400, 1): 0x205, (0x1600, 0): 1, (0x1600, 1): 0x62000108}
    numbers |= {(0x1401, 1): 0x305, (0x1601, 0): 2, (0x1601, 1): 0x64110210, (0x1601, 2): 0x64110110}
    numbers |= {(0x1403, 1): 0x80000505, (0x1603, 0): 0, (0x6411, 1): 7}
    refused = [
        "alias 1",
        "SDO 5, 0x6411, 1, int16, 1",
        "SDO 5, 0x1600, 1, uint32, 0x64110110",
        "SDO 5, 0x1401, 1, uint32, 0x123",
        *[f"FRAME 0x605, {first}, 0x11, 0x64, 1, 1, 0, 0, 0" for first in ["0x2B", "0x22", "0x21", "0xC2"]],
        "FRAME? 0x605, 0x2B, 0x11, 0x64, 1",
        "FRAME 0x605, 0x2B",
        "FRAME 0x305, 0, 0, 1, 0",
        *[f"PDO 5, {number}, 0, 0, 1, 0" for number in [2, 3, 4]],
    ]
    legal = ["volts 106", "SDO 5, 0x6411, 2, int16, 1", "PDO 5, 1, 9", "PDO 6, 2, 9", "FRAME 0x123, 9"]
    with Adapter(node_with({key: b"\x43" + struct.pack("<I", value) for key, value in numbers.items()})) as adapter:
        script = attempts("C", [*refused, "SDO? 5, 0x6411, 1", "alias?", *legal])
        lines = lab.output(script, *config(lab, adapter, settings))
    assert_outcomes(lines, ["volts, which has a limit"] * len(refused) + [7, 7] + [1] * len(legal))
    written = [frame for frame in adapter.frames if not frame[1].startswith("40")]
    sdos = [(0x605, "2b1164010a000000"), (0x605, "2b11640201000000")]
    assert written == [*sdos, (0x205, "09"), (0x306, "09"), (0x123, "09")]
