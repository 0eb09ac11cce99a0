"""Fixtures for the tests of several hosts."""

import pytest
from hosts import PUMP, TOP
from nats_servers import Nats


@pytest.fixture
def start(serve):
    def make(*arguments):
        server = serve(*arguments)
        server.wire = server.connect()
        server.wire.send("RESUME")
        return server

    return make


@pytest.fixture
def nats(lab):
    lab.write("plant.sml", PUMP)
    lab.write("top.sml", TOP)
    return Nats(lab)
