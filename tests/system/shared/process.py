"""Child processes that no test waits for without a deadline, and whose crashes can't go unnoticed."""

import os
import re
import select
import signal
import subprocess
import time

# The seconds after which a wait is given up. Only a test that has already failed waits this long.
PATIENCE = int(os.environ.get("TACTUS_PATIENCE", 120))

# The exit status that sanitizers are told to use, so that a finding can't pass for a script's error.
SANITIZER_STATUS = 99
CRASHES = [signal.SIGSEGV, signal.SIGABRT, signal.SIGBUS, signal.SIGFPE, signal.SIGILL, signal.SIGTRAP, signal.SIGXCPU]
FAULT_REPORTS = [
    "internal error:",
    "runtime error:",
    "ERROR: AddressSanitizer",
    "ERROR: LeakSanitizer",
    "WARNING: ThreadSanitizer",
]


def assert_no_fault(status, output):
    """Whatever a test expects, Tactus must not crash, and neither it nor a sanitizer may report a fault of its own."""
    for report in FAULT_REPORTS:
        if (at := output.find(report)) >= 0:
            raise AssertionError(f"Tactus has a fault:\n{output[max(0, at - 500) : at + 8000]}")
    if status == SANITIZER_STATUS or status in [-crash for crash in CRASHES]:
        raise AssertionError(f"Tactus has crashed, with the status {status}:\n{output[-8000:]}")


class Output:
    """The text that a process writes to a pipe. All of it is kept, to be shown if a wait runs out."""

    def __init__(self, pipe):
        self.pipe = pipe
        self.data = bytearray()
        self.position = 0
        self.has_ended = False
        os.set_blocking(pipe.fileno(), False)

    def __str__(self):
        return self.data.decode(errors="replace")

    def readline(self, deadline=None):
        """The next line, or "" at the end."""
        deadline = deadline or time.monotonic() + PATIENCE
        while (end := self.data.find(b"\n", self.position)) < 0 and not self.has_ended:
            receive([self], deadline, "the next line")
        return self._take(end + 1 if end >= 0 else len(self.data))

    def read(self, patience=PATIENCE):
        """The rest. A thread that follows a process for all its life has a patience of None."""
        deadline = patience and time.monotonic() + patience
        while not self.has_ended:
            receive([self], deadline, "the end of the output")
        return self._take(len(self.data))

    def close(self):
        self.has_ended = True
        self.pipe.close()

    def collect(self):
        """Keeps what is in the pipe, without waiting. Says whether there was anything."""
        if self.has_ended:
            return False
        try:
            chunk = os.read(self.pipe.fileno(), 1 << 16)
        except BlockingIOError:
            return False
        self.data += chunk
        self.has_ended = not chunk
        return bool(chunk)

    def _take(self, end):
        text = self.data[self.position : end].decode()
        self.position = end
        return re.sub("\r\n?", "\n", text)


def receive(outputs, deadline, awaited):
    """Waits until one of the outputs has grown or ended."""
    pipes = select.poll()
    for output in outputs:
        if not output.has_ended:
            pipes.register(output.pipe, select.POLLIN)
    left = deadline and deadline - time.monotonic()
    if (deadline and left <= 0) or not pipes.poll(left and left * 1000):
        give_up(awaited, outputs)
    for output in outputs:
        output.collect()


def give_up(awaited, outputs):
    came = "\n".join(str(output)[-4000:] for output in outputs)
    raise AssertionError(f"gave up waiting for {awaited}; this had come:\n{came}") from None


def read_until(output, text):
    """Reads lines up to the first that holds the text, and gives them."""
    deadline = time.monotonic() + PATIENCE
    seen = ""
    while text not in seen:
        try:
            line = output.readline(deadline)
        except AssertionError:
            give_up(repr(text), [output])
        assert line, f"the output ended without {text!r}:\n{seen}"
        seen += line
    return seen


class Process(subprocess.Popen):
    """A Popen in text mode, whose pipes are Outputs and whose waits have a deadline."""

    def __init__(self, command, **options):
        super().__init__(command, text=True, **options)
        self.stdout = self.stdout and Output(self.stdout)
        self.stderr = self.stderr and Output(self.stderr)
        self.outputs = [output for output in [self.stdout, self.stderr] if output]

    def wait(self, timeout=PATIENCE):
        try:
            return super().wait(timeout)
        except subprocess.TimeoutExpired:
            pass
        give_up("the process to end", [self.all_output()])

    def communicate(self):
        """Waits for the end, and gives what hasn't been read of both outputs."""
        deadline = time.monotonic() + PATIENCE
        while not all(output.has_ended for output in self.outputs):
            receive(self.outputs, deadline, "the process to end")
        self.wait()
        return self.stdout and self.stdout.read(), self.stderr and self.stderr.read()

    def all_output(self):
        """What it has written so far, whether or not the test has read it."""
        for output in self.outputs:
            while output.collect():
                pass
        return "".join(map(str, self.outputs))


def pauses():
    """Paces a loop that polls for what no event announces, so that it leaves the processor to the program."""
    deadline = time.monotonic() + PATIENCE
    pause = 0.0005
    while time.monotonic() < deadline:
        yield
        time.sleep(pause)
        pause = min(pause * 1.5, 0.05)
