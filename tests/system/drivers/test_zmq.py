"""zmq:// against pyzmq."""

import socket

import pytest
from scripted_buses import CROWDED
from support import PATIENCE, free_port, kill, read_until


def test_every_message_reaches_the_hook_in_order_across_a_restart(lab):
    port = free_port()
    publisher = lab.peer("zmq_publisher", port)
    script = """
        SET next = 0
        ON DATA "MAG"
          ASSERT NUMBER($event.value.text) == $next
          SET next = $next + 1
        DONE
        WAIT UNTIL $next == 30000
        PRINT "half"
        WAIT UNTIL $next == 30001
        """
    process = lab.start(script, f"--node=MAG=zmq://127.0.0.1:{port}")
    publisher.stdin.write("".join(f"{n}\n" for n in range(30000)))
    read_until(process.stdout, "half")
    kill(publisher)
    read_until(process.stderr, "the publisher has gone")
    lab.peer("zmq_publisher", port).stdin.write("30000\n")
    assert "error" not in process.communicate()[1] and process.returncode == 0
    assert len(lab.tactus("export", "--stream", "MAG").stdout.splitlines()) == 30002


def test_topics_bytes_and_monitors(lab):
    port = free_port()
    publisher = lab.peer("zmq_publisher", port)
    config = f"""
        nodes = ({{ name = "Z"; address = "zmq://127.0.0.1:{port}/lab."; stream = "raw"; format = "bytes"; }});
        points = ({{ name = "T"; monitor = ":Z:lab.t"; field = 2; unit = "K"; timeout = 60; }});
        """
    script = """
        ON DATA "raw"
          PRINT $event.value
        DONE
        WAIT UNTIL GET("T") == 4
        PRINT "seen"
        WAIT UNTIL QUALITY("T") == "invalid"
        """
    process = lab.start(script, "--config", lab.write("a.cfg", config))
    publisher.stdin.write("other|9\nlab.t|1,2\n")
    assert process.stdout.readline() == '{topic: "lab.t", bytes: [49, 44, 50]}\n'
    publisher.stdin.write("lab.t 3,4\n")
    read_until(process.stdout, "seen")
    kill(publisher)
    assert process.wait() == 0


def test_a_port_that_hangs_up_at_once_is_reported(lab):
    with socket.create_server(("127.0.0.1", 0)) as other_service:
        node = f"--node=Z=zmq://127.0.0.1:{other_service.getsockname()[1]}"
        process = lab.start('ON DATA "Z"\nDONE\nSLEEP 1h', node)
        for _ in range(10):
            other_service.accept()[0].close()
        process.terminate()
    assert "no publisher is there" in process.communicate()[1] and process.returncode == 143


FIRST_MESSAGE = 'SET text = ""\nON DATA "Z"\nSET text = $event.value.text\nDONE\nWAIT UNTIL $text != ""\nPRINT $text'


@pytest.mark.parametrize("listening, named", [("[::1]", "[::1]"), ("127.0.0.1", "localhost")])
def test_ipv6_and_names_with_descriptors_above_1023(lab, listening, named):
    port = free_port()
    lab.peer("zmq_publisher", port, listening).stdin.write("hello\n")
    assert lab.output(FIRST_MESSAGE, f"--node=Z=zmq://{named}:{port}", wrapper=CROWDED) == ["hello"]


@pytest.mark.parametrize("address", ["[::1]", "127.0.0.1:", "127.0.0.1:70000", "127.0.0.1:http"])
def test_an_address_without_a_port_is_refused(lab, address):
    done = lab.run("PRINT 1", f"--node=Z=zmq://{address}")
    assert done.returncode == 2 and "zmq://HOST:PORT" in done.stderr


def greeting(mechanism):
    return b"\xff" + bytes(8) + b"\x7f\3\0" + mechanism.ljust(52, b"\0")


READY = greeting(b"NULL") + b"\4\x19\5READY\x0bSocket-Type\0\0\0\3PUB"


def test_it_connects_again_after_a_message_that_is_too_long(lab):
    with socket.create_server(("127.0.0.1", 0)) as server:
        node = f"--node=Z=zmq://127.0.0.1:{server.getsockname()[1]}"
        process = lab.start('ON DATA "Z"\nPRINT $event.value.text\nDONE\nSLEEP 1h', node)
        server.settimeout(PATIENCE)
        for text in ["a", "b"]:
            with server.accept()[0] as connection:
                connection.sendall(READY)
                heard = b""
                while b"SUB" not in heard:
                    heard += connection.recv(1000) or pytest.fail("the handshake has failed")
                connection.sendall(b"\0\1" + text.encode())
                assert process.stdout.readline() == text + "\n"
                connection.sendall(b"\2" + ((64 << 20) + 1).to_bytes(8, "big"))
                read_until(process.stderr, "a message is lost")


def test_a_lost_message_fails_the_run(lab):
    with socket.create_server(("127.0.0.1", 0)) as server:
        node = f"--node=Z=zmq://127.0.0.1:{server.getsockname()[1]}"
        process = lab.start('SET rows = 0\nON DATA "Z"\nSET rows = $rows + 1\nDONE\nWAIT UNTIL $rows == 1', node)
        server.settimeout(PATIENCE)
        for message in [b"\2" + ((64 << 20) + 1).to_bytes(8, "big"), b"\0\1a"]:
            connection = server.accept()[0]
            connection.sendall(READY)
            heard = b""
            while b"SUB" not in heard:
                heard += connection.recv(1000) or pytest.fail("the handshake has failed")
            connection.sendall(message)
            while connection.recv(1000):
                pass
        messages = process.communicate()[1]
        assert "a row or reading is lost" in messages and process.returncode == 1, messages


def test_it_connects_again_after_a_failed_handshake(lab):
    port = free_port()
    with socket.create_server(("127.0.0.1", port)) as server:
        process = lab.start(FIRST_MESSAGE, f"--node=Z=zmq://127.0.0.1:{port}")
        with server.accept()[0] as connection:
            connection.sendall(greeting(b"PLAIN"))
            while connection.recv(1000):
                pass
    lab.peer("zmq_publisher", port).stdin.write("hello\n")
    assert process.communicate()[0] == "hello\n"
