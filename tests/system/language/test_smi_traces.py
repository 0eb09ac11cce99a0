"""Seeded trees of machines, with the states that SMI++ v47 was recorded to reach in the .out files."""

import pytest
from support import ENGINES, ROOT, repetitions

TRACES = sorted((ROOT / "tests" / "smi_traces").glob("*/*.seq"))


@pytest.mark.parametrize("trace", TRACES[: repetitions(len(TRACES), sanitized=4)], ids=lambda path: path.stem)
@pytest.mark.parametrize("engine", ENGINES)
def test_machines_settle_as_in_smi(lab, trace, engine):
    done = lab.on_engine(engine, trace.with_suffix(".sml"), trace, "--virtual-time")
    assert (done.returncode, done.stdout) == (0, trace.with_suffix(".out").read_text())
