"""Fixtures: the command under test, and instruments on loopback sockets."""

import pytest
from support import Instrument, Lab


@pytest.fixture
def lab(tmp_path):
    made = Lab(tmp_path)
    yield made
    made.stop_all()


@pytest.fixture
def instrument():
    """Makes instruments from a function that handles one line."""
    made = []

    def make(handler=None, **options):
        made.append(Instrument(handler, **options))
        return made[-1]

    yield make
    for one in made:
        one.close()
