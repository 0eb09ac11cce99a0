"""Runs each script under tests/scripts in virtual time, and compares it with its own comments.

    # expect: TEXT            the next line that is printed
    # expect error: TEXT      an error on this line, or on the next if the comment stands alone
    # expect warning: TEXT    the same for a warning
    # expect stderr: TEXT     text anywhere in the messages
    # exit: N                 the exit status, if not 0
    # args: …                 more arguments

NAME.sml and NAME.seq are run together. Every error and warning that points into them must be expected.
"""

import re
import shlex

import pytest
from support import ENGINES, ROOT

SCRIPTS = ROOT / "tests" / "scripts"


def said(key, text):
    return re.findall(rf"# {key}:(?: (.*))?$", text, re.M)


def check_messages(path, stderr):
    pattern = rf"^{re.escape(path.name)}:(\d+):\d+: (error|warning): (.*)\n(?: .*\|.*\n)*(?: +help: (.*))?"
    found = re.findall(pattern, stderr, re.M)
    messages = {(int(line), severity, f"{message}; {hint}") for line, severity, message, hint in found}
    for number, line in enumerate(path.read_text().splitlines(), 1):
        if expected := re.search(r"# expect (error|warning): (.*)$", line):
            place = (number + line.lstrip().startswith("#"), expected[1])
            matching = {one for one in messages if one[:2] == place and expected[2] in one[2]}
            assert matching, f"{path.name}:{number} lacks its {expected[1]}:\n{stderr}"
            messages -= matching
    assert not messages


CASES = sorted({path.with_suffix("") for path in SCRIPTS.glob("*/*.s[em][ql]")})


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("case", CASES, ids=lambda path: str(path.relative_to(SCRIPTS)))
def test_script(lab, case, engine):
    files = [path for path in [case.with_suffix(".sml"), case.with_suffix(".seq")] if path.exists()]
    text = "".join(path.read_text() for path in files)
    assert "# expect" in text
    arguments = [*(path.name for path in files), "--virtual-time", *shlex.split(" ".join(said("args", text)))]
    done = lab.on_engine(engine, *arguments, "--out", lab.folder / "data", cwd=case.parent)
    assert done.stdout.splitlines() == said("expect", text), done.stderr
    assert done.returncode == int((said("exit", text) or [0])[0]), done.stderr
    for wanted in said("expect stderr", text):
        assert wanted in re.sub(r"# expect.*", "", done.stderr)
    for path in files:
        check_messages(path, done.stderr)
