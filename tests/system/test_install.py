"""What is installed works by itself, wherever it is moved."""

import subprocess
from pathlib import Path

import pytest
import support
from browser import Api
from support import HAS_JIT, TACTUS, read_until


@pytest.fixture
def installed(lab, monkeypatch):
    subprocess.run(["cmake", "--install", Path(TACTUS).parent, "--prefix", lab.folder / "first"], check=True)
    prefix = (lab.folder / "first").rename(lab.folder / "moved here")
    monkeypatch.setattr(support, "TACTUS", str(prefix / "bin" / "tactus"))
    return prefix


def test_a_new_project_scans_compiles_stores_and_serves(lab, installed):
    assert lab.tactus("init").returncode == 0
    run = ["run", "main.seq", "--config", "site.cfg"]
    done = lab.tactus(*run, "--virtual-time", *["--jit=on"] * HAS_JIT)
    assert (done.stdout.splitlines()[-1], done.stderr) == ("300 V: 150 nA", "")
    assert (lab.folder / "tactus-data/run000001/run000001.nxs").read_bytes().startswith(b"\x89HDF")
    assert len(lab.tactus("export", "--stream", "iv").stdout.splitlines()) == 5
    assert lab.tactus("verify", "main.seq").stdout == "2 objects: nothing found\n"
    api = Api(read_until(lab.spawn("serve", *run[1:], "--port=0", "--http=0").stderr, "http://"))
    assert api("status")["name"] == "My experiment" and b"<title>Tactus" in api.open("").read()
    for name in [
        "man/man1/tactus.1",
        "doc/tactus/docs/install.md",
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
