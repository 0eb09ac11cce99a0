"""Runs the examples in the README and the manual.

A code block with a file name after its language is saved under that name. In a `console` block,
each `$ ` line is run and must print what follows it. In a `wire` block, each `> ` line is sent to a
new server, and the other lines are its answers. Any other `seq` block is run in virtual time
against the example supply, and must print what its `# prints …` comments say.
"""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from process import assert_no_fault
from support import PATIENCE, ROOT, TACTUS, without_slow_disk

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md")), *sorted(ROOT.glob("examples/*/README.md"))]
BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.M | re.S)


def run_console(lab, text):
    environment = {**os.environ, "PATH": f"{Path(TACTUS).parent}:{os.environ['PATH']}"}
    for command, expected in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.M):
        done = subprocess.run(
            command,
            shell=True,
            cwd=lab.folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=PATIENCE,
        )
        assert_no_fault(done.returncode, done.stdout)
        assert without_slow_disk(done.stdout) == expected, command


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if re.search("^```(seq|console|wire)", page.read_text(), re.M)],
    ids=lambda page: str(page.relative_to(ROOT)),
)
def test_examples(lab, serve, page):
    shutil.copytree(ROOT / "examples", lab.folder / "examples")
    for language, name, text in BLOCK.findall(page.read_text()):
        if name:
            lab.write(name, text)
        elif language == "console":
            run_console(lab, text)
        elif language == "wire":
            wire = serve().connect()
            for line in text.splitlines():
                if line.startswith("> "):
                    wire.send(line[2:])
                else:
                    assert wire.read() == line
        elif language == "seq":
            printed = lab.output(text, "--virtual-time", "--config", "examples/scan/site.cfg")
            assert printed == re.findall(r"# prints (.*)", text)


def test_the_builtins_page_is_current(lab):
    assert lab.tactus("builtins").stdout == (ROOT / "docs/reference/builtins.md").read_text(), "run ./dev docs"


def test_the_demo_scan_over_tcp(lab):
    scan = ROOT / "examples" / "scan"
    port = lab.serve_simulation(scan / "supply.yaml")
    done = lab.tactus(
        "run", scan / "scan.seq", "--config", scan / "site.cfg", "--node", f"HV=tcp://127.0.0.1:{port}", "-D", "top=200"
    )
    assert done.returncode == 0, done.stderr
    assert re.search(r"3/3 +200 V .*\nResistance: (1\.9\d|2\.0\d) GOhm\nThe output is OFF\n", done.stdout)


def test_every_command_of_the_server_is_in_the_manual(lab):
    manual = "".join(page.read_text() for page in PAGES).upper()
    names = re.findall(r"^  ([*A-Z]+)", lab.tactus("repl", input="help", stdin=None).stdout, re.M)
    assert len(names) > 30 and [name for name in names if "`" + name not in manual] == []
