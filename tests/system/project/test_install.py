"""What is installed works by itself, wherever it is moved."""

import subprocess
from pathlib import Path

import pytest
import support
from browser import Api
from support import TACTUS, read_until


@pytest.fixture
def installed(lab, monkeypatch):
    subprocess.run(["cmake", "--install", Path(TACTUS).parent, "--prefix", lab.folder / "first"], check=True)
    prefix = (lab.folder / "first").rename(lab.folder / "moved here")
    monkeypatch.setattr(support, "TACTUS", str(prefix / "bin" / "tactus"))
    return prefix


def test_a_new_project_scans_compiles_stores_and_serves(lab, installed):
    assert lab.tactus("init").returncode == 0
    run = ["run", "main.seq", "--config", "site.cfg"]
    done = lab.tactus(*run, "--virtual-time", "--jit=on")
    assert (done.stdout.splitlines()[-1], done.stderr) == ("300 V: 150 nA", "")
    assert (lab.folder / "tactus-data/run000001/run000001.nxs").read_bytes().startswith(b"\x89HDF")
    assert len(lab.tactus("export", "--stream", "iv").stdout.splitlines()) == 5
    assert lab.tactus("verify", "main.seq").stdout == "2 objects: nothing found\n"
    api = Api(read_until(lab.spawn("serve", *run[1:], "--port=0", "--http=0").stderr, "http://"))
    assert api("status")["name"] == "My experiment" and b"<title>Tactus" in api.open("").read()
    for name in [
        "man/man1/tactus.1",
        "doc/tactus/docs/how-to/install.md",
        "doc/tactus/copyright",
        "bash-completion/completions/tactus.bash",
        "zsh/vendor-completions/_tactus",
        "fish/vendor_completions.d/tactus.fish",
    ]:
        assert (installed / "share" / name).stat().st_size > 0


def test_init_overwrites_nothing(lab):
    lab.write("site.cfg", "mine")
    done = lab.tactus("init")
    assert done.returncode == 2 and "site.cfg is there already" in done.stderr
    assert [path.name for path in lab.folder.iterdir()] == ["site.cfg"]


class Supply:
    """Answers as the project's simulation does, and notes each measurement that it makes while it is off."""

    def __init__(self):
        self.output, self.volts, self.blind = "OFF", "0", 0

    def __call__(self, line, connection):
        header, _, value = line.partition(" ")
        self.output = value if header == "OUTPUT" else self.output
        self.volts = value if header == "SOURCE:VOLTAGE" else self.volts
        self.blind += header == "MEASURE:CURRENT?" and self.output == "OFF"
        replies = {"OUTPUT?": self.output, "MEASURE:VOLTAGE?": self.volts, "MEASURE:CURRENT?": "1e-9"}
        return f"{replies[header]}\n".encode() if header in replies else None


def test_a_new_project_s_supply_comes_back_with_its_link(lab, serve, instrument):
    hv = instrument(Supply(), listening=False)
    lab.tactus("init")
    wire = serve("main.seq", "--config", "site.cfg", hv.node).connect()
    wire.until("STATE? RIG/SUPPLY", "DEAD")
    hv.listen()
    wire.until("STATE? RIG/SUPPLY", "OFF")


def test_a_new_project_measures_with_the_output_on_after_a_restart(lab, serve, instrument):
    supply = Supply()
    hv = instrument(supply)
    lab.tactus("init")
    server = serve("main.seq", "--config", "site.cfg", hv.node, "-D", "top=100")
    wire = server.connect()
    for command in ["RESUME", "RESTART"]:
        wire.send(command)
        read_until(server.process.stdout, "0 V: 0 nA")
    assert [line for line in hv.lines if line.startswith("OUTPUT ")] == ["OUTPUT ON", "OUTPUT OFF", "OUTPUT ON"]
    assert supply.blind == 0
