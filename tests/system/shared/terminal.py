"""`tactus` on a real pseudo-terminal."""

import io
import os

import pexpect
from process import assert_no_fault
from support import PATIENCE, TACTUS

PROMPT = "tactus> "


class Terminal:
    def __init__(self, lab, *arguments):
        environment = {**os.environ, "TERM": "xterm", "LC_ALL": "C"}
        environment.pop("NO_COLOR", None)
        self.child = pexpect.spawn(
            TACTUS, list(map(str, arguments)), cwd=lab.folder, env=environment, timeout=PATIENCE, encoding="utf-8"
        )
        self.child.logfile_read = io.StringIO()
        self.child.delaybeforesend = None
        self.child.setwinsize(50, 200)

    def see(self, text):
        self.child.expect_exact(text)
        return self.child.before

    def type(self, keys, then=PROMPT):
        """What is shown between the line's echo and the next prompt."""
        self.child.send(keys + "\r")
        self.see("\r\n")
        return self.see(then).replace("\r\n", "\n")

    def end(self):
        self.child.expect(pexpect.EOF)
        return self.child.wait()

    def close(self):
        self.child.close(force=True)
        assert_no_fault(self.child.exitstatus or -(self.child.signalstatus or 0), self.child.logfile_read.getvalue())
