"""zmq:// against pyzmq."""

import socket

from support import free_port, kill, read_until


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
