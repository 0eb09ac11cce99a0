"""Runs clang-tidy on every source file, and skips those that have passed with the same input."""

import hashlib
import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PASSED = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "tactus-tidy"
TIDY = ["clang-tidy-19", "--quiet", "--extra-arg=-w"]


def fingerprint(entry: dict[str, str], settings: bytes) -> str:
    """Covers the flags and every file that is read, but not where the checkout lies."""
    words = shlex.split(entry["command"])
    flags = words[: words.index("-o")]
    rule = subprocess.run([*flags, "-M", entry["file"]], capture_output=True, text=True, check=True).stdout
    digest = hashlib.sha256(settings + " ".join(flags).replace(str(ROOT), "").encode())
    for name in shlex.split(rule.replace("\\\n", " "))[1:]:
        digest.update(Path(name).read_bytes())
    return digest.hexdigest()


def check(entry: dict[str, str], build: Path, settings: bytes) -> bool:
    stamp = PASSED / fingerprint(entry, settings)
    if stamp.exists():
        return True
    done = subprocess.run([*TIDY, "-p", build, entry["file"]], capture_output=True, text=True, check=False)
    if done.returncode == 0:
        stamp.touch()
    else:
        print(done.stdout or done.stderr, flush=True)
    return done.returncode == 0


def main() -> int:
    build = Path(sys.argv[1]).resolve()
    PASSED.mkdir(parents=True, exist_ok=True)
    settings = (ROOT / ".clang-tidy").read_bytes() + subprocess.check_output([TIDY[0], "--version"])
    entries = [
        entry
        for entry in json.loads((build / "compile_commands.json").read_text())
        if build not in Path(entry["file"]).parents
    ]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        failures = list(pool.map(lambda entry: check(entry, build, settings), entries)).count(False)
    print(f"clang-tidy: {failures} of {len(entries)} files have findings")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
