"""Runs each script under tests/scripts in virtual time, and compares it with its own comments.

    # expect: TEXT            the next line that is printed
    # expect error: TEXT      an error on this line, or on the next if the comment stands alone
    # expect warning: TEXT    the same for a warning
    # expect stderr: TEXT     text anywhere in the messages
    # exit: N                 the exit status, if not 0
    # args: …                 more arguments

Every error and warning that points into the script must be expected.
"""

import re
import shlex

import pytest
from support import ROOT

SCRIPTS = ROOT / "tests" / "scripts"


def said(key, text):
    return re.findall(rf"# {key}:(?: (.*))?$", text, re.M)


def expected_messages(text):
    for number, line in enumerate(text.splitlines(), 1):
        if found := re.search(r"# expect (error|warning): (.*)$", line):
            yield number + line.lstrip().startswith("#"), found[1], found[2]


@pytest.mark.parametrize(
    "script",
    sorted(path for path in SCRIPTS.rglob("*.seq") if path.parent.name != "parts"),
    ids=lambda path: str(path.relative_to(SCRIPTS)),
)
def test_script(lab, script):
    text = script.read_text()
    assert "# expect" in text
    done = lab.tactus(
        "run", script.name, "--virtual-time", *shlex.split(" ".join(said("args", text))), cwd=script.parent
    )
    assert done.stdout.splitlines() == said("expect", text), done.stderr
    assert done.returncode == int((said("exit", text) or [0])[0]), done.stderr
    for wanted in said("expect stderr", text):
        assert wanted in re.sub(r"# expect.*", "", done.stderr)

    found = re.findall(
        rf"^{re.escape(script.name)}:(\d+):\d+: (error|warning): (.*)\n(?: .*\|.*\n)*(?: +help: (.*))?",
        done.stderr,
        re.M,
    )
    messages = {(int(line), severity, f"{message}; {hint}") for line, severity, message, hint in found}
    for line, severity, wanted in expected_messages(text):
        matching = {one for one in messages if one[:2] == (line, severity) and wanted in one[2]}
        assert matching, f"line {line} lacks the {severity} {wanted!r}:\n{done.stderr}"
        messages -= matching
    assert not messages


@pytest.mark.parametrize(
    "kernel", sorted((ROOT / "tests" / "bench" / "kernels").glob("*.seq")), ids=lambda path: path.stem
)
def test_benchmark_kernel_prints_its_result(lab, kernel):
    assert lab.tactus("run", kernel).stdout == kernel.with_suffix(".out").read_text()
