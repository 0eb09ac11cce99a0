"""The build's check of the layout, on small trees that keep or break each of its rules."""

import re
import subprocess

import pytest
from support import ROOT

LAYERS = "base:;vm:base;data:vm,base"


def check(root, files):
    for name, headers in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text("".join(f'#include "{header}"\n' for header in headers))
    script = ROOT / "cmake/check_layout.cmake"
    command = ["cmake", f"-DROOT={root}", f"-DLAYERS={LAYERS}", "-DOTHERS=docs", "-P", script]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    return done.returncode, " ".join(done.stderr.split())


def test_includes_that_run_one_way_pass(tmp_path):
    files = {
        "data/points/a.cpp": ["data/points/a.hpp", "vm/tasks/b.hpp", "vm/values/c.hpp"],
        "vm/tasks/b.hpp": ["vm/values/c.hpp", "base/d.hpp"],
        "vm/values/c.hpp": ["base/d.hpp"],
        **{f"docs/{number}.md": [] for number in range(30)},
    }
    assert check(tmp_path, files) == (0, "")


@pytest.mark.parametrize("header", ["data/points/a.hpp", "a.hpp", "vm/../data/a.hpp", "tests/a.hpp"])
def test_an_include_of_a_higher_layer_fails(tmp_path, header):
    status, errors = check(tmp_path, {"vm/tasks/b.cpp": [header]})
    assert status == 1 and f"vm/tasks/b.cpp includes {header}, but vm/ may use only these layers: vm, base." in errors


@pytest.mark.parametrize("folders", [["vm/a", "vm/b"], ["vm/a", "vm/b", "vm/c"], ["vm", "vm/part"]])
def test_a_circle_of_folders_fails_and_each_step_is_named(tmp_path, folders):
    steps = {f"{one}/x.cpp": [f"{other}/x.hpp"] for one, other in zip(folders, [*folders[1:], folders[0]])}
    status, errors = check(tmp_path, steps)
    assert status == 1 and "These folders include each other" in errors
    assert {file: [header] for file, header in re.findall(r"(\S+) includes (\S+)", errors)} == steps


@pytest.mark.parametrize("folder", ["vm", "vm/tasks", "docs/reference"])
def test_a_folder_of_31_entries_fails(tmp_path, folder):
    status, errors = check(tmp_path, {f"{folder}/{number}.hpp": [] for number in range(31)})
    assert status == 1 and f"{folder}/ has 31 entries" in errors


def test_every_source_path_in_the_pages_on_internals_exists():
    text = "".join(page.read_text() for page in (ROOT / "docs/internals").glob("*.md"))
    layers = "base|grammar|vm|compiler|stdlib|data|drivers|host|tools|tests|cmake"
    paths = re.findall(rf"`((?:{layers})/[\w/.]*)`", text)
    assert len(paths) > 50 and [path for path in paths if not (ROOT / path).exists()] == []
