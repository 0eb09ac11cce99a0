"""A real IOC from EPICS Base. It and its clients stay on loopback, on ports of their own."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from support import PATIENCE, free_port, read_until


def find_program():
    """Finds softIoc on the PATH, or where `./dev test` installs it."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    found = shutil.which("softIoc") or next(cache.glob("tactus/epics-base/epics/bin/*/softIoc"), None)
    if found is None:
        pytest.skip("EPICS's softIoc is missing; ./dev test installs it if micromamba is on the PATH")
    return Path(found).resolve()


def record(kind, name, **fields):
    return f'record({kind}, "{name}") {{' + "".join(f' field({k}, "{v}")' for k, v in fields.items()) + " }\n"


class SoftIoc:
    def __init__(self, lab, monkeypatch):
        self.lab = lab
        self.program = find_program()
        self.process = None
        port = free_port()
        settings = {
            "EPICS_CAS_INTF_ADDR_LIST": "127.0.0.1",
            "EPICS_CAS_BEACON_ADDR_LIST": "127.0.0.1",
            "EPICS_CAS_AUTO_BEACON_ADDR_LIST": "NO",
            "EPICS_CA_ADDR_LIST": "127.0.0.1",
            "EPICS_CA_AUTO_ADDR_LIST": "NO",
        }
        settings |= dict.fromkeys(["EPICS_CA_SERVER_PORT", "EPICS_CAS_SERVER_PORT"], port)
        settings |= dict.fromkeys(["EPICS_CA_REPEATER_PORT", "EPICS_CAS_BEACON_PORT"], free_port())
        for name in [name for name in os.environ if name.startswith("EPICS_CA")]:
            monkeypatch.delenv(name)
        for name, value in settings.items():
            monkeypatch.setenv(name, str(value))

    def start(self, *records):
        """A record whose ASG is "locked" can only be read."""
        rules = "ASG(DEFAULT) { RULE(1, WRITE) }\nASG(locked) { RULE(1, READ) }\n"
        files = ["-a", self.lab.write("ioc.acf", rules), "-d", self.lab.write("ioc.db", "".join(records))]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        self.process = self.lab.launch([self.program, *files], cwd=self.lab.folder, **pipes)
        read_until(self.process.stdout, "All initialization complete")

    def _client(self, name, *arguments):
        command = [self.program.with_name(name), "-t", "-w", str(PATIENCE), *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()

    def get(self, *arguments):
        """By EPICS's own caget: a line for each PV."""
        return self._client("caget", *arguments)

    def put(self, *arguments):
        self._client("caput", *arguments)
