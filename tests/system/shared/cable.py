"""A null-modem cable between two pseudo-terminals."""

import os
import select
import threading
import tty


class Cable:
    """Tactus opens the path `near`, and its peer `far`."""

    def __init__(self, folder):
        self.near, self.far = folder / "ttyNEAR", folder / "ttyFAR"
        self.plug_in()

    def plug_in(self):
        self.pairs = [os.openpty(), os.openpty()]
        for path, (_, terminal) in zip([self.near, self.far], self.pairs):
            tty.setraw(terminal)
            path.symlink_to(os.ttyname(terminal))
        self.stop = os.pipe()
        self.thread = threading.Thread(target=self._carry, daemon=True)
        self.thread.start()

    def _carry(self):
        near, far = (master for master, _ in self.pairs)
        while self.stop[0] not in (ready := select.select([near, far, self.stop[0]], [], [])[0]):
            for end in ready:
                os.write(far if end == near else near, os.read(end, 4096))

    def unplug(self):
        os.write(self.stop[1], b".")
        self.thread.join()
        self.near.unlink()
        self.far.unlink()
        for descriptor in [*self.pairs[0], *self.pairs[1], *self.stop]:
            os.close(descriptor)
