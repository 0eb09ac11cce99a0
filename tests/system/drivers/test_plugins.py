"""The example plug-in, built outside the tree against an installation."""

import shutil
import subprocess
from pathlib import Path

from support import ROOT, TACTUS


def test_the_example_builds_against_the_installed_package_and_runs(lab):
    prefix, project = lab.folder / "prefix", shutil.copytree(ROOT / "examples" / "plugin", lab.folder / "plugin")
    subprocess.run(["cmake", "--install", Path(TACTUS).parent, "--prefix", prefix], check=True)
    subprocess.run(["cmake", "-B", "build", "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={prefix}"], cwd=project, check=True)
    subprocess.run(["cmake", "--build", "build"], cwd=project, check=True)
    config = ["--config", project / "site.cfg"]
    done = subprocess.run([prefix / "bin" / "tactus", "run", "count.seq", *config], cwd=project, capture_output=True)
    assert (done.stdout, done.stderr) == (b"0.0025\n1111.111111111111\n", b"")
    assert "takes at least 1 argument" in lab.run("PRINT TRUE_RATE()", *config).stderr
    assert "TRUE_RATE: the counter is saturated" in lab.run("PRINT TRUE_RATE(2, 1)", *config).stderr
    assert "wrong kind of value" in lab.run('PRINT TRUE_RATE("a")', *config).stderr


def test_what_is_no_plug_in_is_refused(lab):
    done = lab.run("PRINT 1", "--config", lab.write("a.cfg", 'plugins = ["a.cfg"];'))
    assert (done.returncode, done.stdout) == (2, "") and "a.cfg can't be loaded" in done.stderr


def test_a_missing_module_names_its_package(lab):
    (lab.folder / "bin").mkdir()
    command = [shutil.copy(TACTUS, lab.folder / "bin"), "run", lab.write("a.seq", ""), "--node=P=zmq://127.0.0.1:1"]
    done = subprocess.run(command, cwd=lab.folder, capture_output=True, text=True)
    assert done.returncode == 2 and "install cppzmq-dev" in done.stderr
