"""VISA's names for links."""

import pytest
from support import answering


def test_a_socket(lab, instrument):
    port = instrument(answering({"A?": b"1\n"})).port
    assert lab.output('PRINT QUERY(":M:A?", 60)', f"--node=M=TCPIP3::[::ffff:127.0.0.1]::{port}::Socket") == ["1"]


@pytest.mark.parametrize(
    "address",
    [
        "ASRL1",
        "TCPIP::127.0.0.1",
        "TCPIP0::127.0.0.1::inst1",
        "TCPIP::127.0.0.1::gpib0,5,2::INSTR",
        "TCPIP::127.0.0.1::usb0[2391::291::MY1::0]::INSTR",
    ],
)
def test_the_short_forms_are_accepted(lab, address):
    done = lab.tactus("check", lab.write("a.seq", ":M:A"), f"--node=M={address}")
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize(
    "address, message",
    [
        ("ASRL", "names no port"),
        ("ASRL::INSTR", "names no port"),
        ("ASRL0::INSTR", "the first one, /dev/ttyS0, is ASRL1"),
        ("ASRLCOM3::INSTR", "a port of Windows"),
        ("ASRL::127.0.0.1::1::INSTR", "no driver"),
        ("TCPIP::INSTR", "names no host"),
        ("TCPIP::127.0.0.1::5025", "must end in ::SOCKET"),
        ("TCPIP::127.0.0.1::SOCKET", "has no port"),
        ("TCPIP::fe80::1::5025::SOCKET", "goes in brackets"),
        ("TCPIP::127.0.0.1::hislip0::INSTR", "HiSLIP"),
        ("GPIB0::5", "no driver"),
        ("USB0::1::2::3::RAW", "no driver"),
    ],
)
def test_other_names_are_refused_with_the_cause(lab, address, message):
    done = lab.tactus("check", lab.write("a.seq", ":M:A"), f"--node=M={address}")
    assert done.returncode == 2 and message in done.stderr
