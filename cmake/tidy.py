"""Runs clang-tidy on all source files, and skips those that have passed with the same input.

The files that the build compiles as one are checked as one, so that their headers are read once. They are pasted
together rather than included, because some checks only look at the main file.
"""

import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PASSED = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "tactus-tidy"
TIDY = ["clang-tidy-22", "--quiet", "--experimental-custom-checks", f"--config-file={ROOT / '.clang-tidy'}"]
# Any #undef makes the check for repeated includes forget those that it has seen.
SEPARATOR = "#undef TACTUS_NEXT_FILE\n"


@dataclass
class Unit:
    compiler: str
    flags: list[str]
    sources: list[Path]
    pasted: Path

    def text(self) -> str:
        return "".join(source.read_text() + SEPARATOR for source in self.sources)

    def place(self, line: int) -> str:
        """The file and line that a line of the pasted text came from."""
        for source in self.sources:
            length = source.read_text().count("\n") + 1
            if line <= length:
                return f"{source}:{line}"
            line -= length
        return str(self.pasted)


def units(build: Path) -> list[Unit]:
    found: list[Unit] = []
    for entry in json.loads((build / "compile_commands.json").read_text()):
        file = Path(entry["file"])
        if file.parent.name == "Unity":
            # The reverse of the build's order, so that a file which counts on another's includes fails here.
            sources = [Path(name) for name in reversed(re.findall(r'#include "(.*)"', file.read_text()))]
        else:
            sources = [file]
        sources = [source for source in sources if build not in source.parents]
        if sources:
            compiler, *words = shlex.split(entry["command"])
            pasted = build / "pasted" / ("_".join(sources[0].relative_to(ROOT).parts))
            found.append(Unit(compiler, [*words[: words.index("-o")], "-w"], sources, pasted))
    return sorted(found, key=lambda unit: -len(unit.text()))


def fingerprint(unit: Unit, settings: bytes) -> str:
    """Covers the flags and every file that is read, but not where the checkout lies."""
    rule = subprocess.run([unit.compiler, *unit.flags, "-MM", unit.pasted], capture_output=True, text=True).stdout
    digest = hashlib.sha256(settings + (" ".join(unit.flags).replace(str(ROOT), "") + unit.text()).encode())
    for name in shlex.split(rule.replace("\\\n", " "))[1:]:
        digest.update(Path(name).read_bytes())
    return digest.hexdigest()


def check(unit: Unit, settings: bytes) -> bool:
    unit.pasted.write_text(unit.text())
    stamp = PASSED / fingerprint(unit, settings)
    if stamp.exists():
        return True
    done = subprocess.run([*TIDY, unit.pasted, "--", *unit.flags], capture_output=True, text=True)
    if done.returncode == 0:
        stamp.touch()
    else:
        places = re.escape(str(unit.pasted)) + r":(\d+)"
        print(re.sub(places, lambda match: unit.place(int(match[1])), done.stdout or done.stderr), flush=True)
    return done.returncode == 0


def main() -> int:
    build = Path(sys.argv[1]).resolve()
    PASSED.mkdir(parents=True, exist_ok=True)
    (build / "pasted").mkdir(exist_ok=True)
    settings = (ROOT / ".clang-tidy").read_bytes() + subprocess.check_output([TIDY[0], "--version"])
    everything = units(build)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        failures = list(pool.map(lambda unit: check(unit, settings), everything)).count(False)
    files = sum(len(unit.sources) for unit in everything)
    print(f"clang-tidy: {failures} of {len(everything)} units, which hold {files} files, have findings")
    return 1 if failures or not everything else 0


if __name__ == "__main__":
    sys.exit(main())
