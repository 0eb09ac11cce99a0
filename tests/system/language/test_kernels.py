"""The benchmark's kernels give the right result on every engine."""

import re

import pytest
from support import ENGINES, ROOT, SANITIZED

KERNELS = sorted((ROOT / "tests" / "bench" / "kernels").glob("*.seq"))
# A sanitizer needs seconds for each kernel, so there these numbers are replaced by smaller ones.
SMALLER = {
    "allan": {"100000": "5000"},
    "calls": {"35": "28"},
    "feedback": {"1500000": "75000"},
    "histogram": {"10000000": "500000"},
    "matrix": {"300": "100", "299": "99", "298": "98"},
    "replies": {"500000": "25000"},
    "scan": {"20000000": "1000000"},
    "sorting": {"700000": "35000", "699999": "34999", "350000": "17500"},
    "tally": {"4000000": "200000"},
    "tracks": {"30000": "1500"},
}


@pytest.mark.parametrize("kernel", KERNELS, ids=lambda path: path.stem)
def test_a_kernel_prints_its_result(lab, kernel):
    smaller = SMALLER.get(kernel.stem, {}) if SANITIZED else {}
    script = lab.write(
        kernel.name, re.sub(r"[\d.]+", lambda number: smaller.get(number[0], number[0]), kernel.read_text())
    )
    runs = [*(lab.on_engine(engine, script) for engine in ENGINES), lab.tactus("run", script, "--jit=auto")]
    expected = runs[0].stdout if smaller else kernel.with_suffix(".out").read_text()
    assert [(done.returncode, done.stdout) for done in runs] == [(0, expected)] * 3
