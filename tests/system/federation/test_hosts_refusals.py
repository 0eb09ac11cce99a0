"""What a NATS server doesn't take is reported, and spoils the status."""

import json

import pytest
from nats_servers import Nats
from scripted_buses import CROWDED
from support import answering, read_until

PLANT = (
    'object: PUMP\n  parameters: string NOTE = ""\n  state: OFF\n    action: NOTE(string TEXT)\n      set NOTE = TEXT\n'
)


def server(lab, settings):
    return Nats(lab, "--config", lab.write("nats.conf", settings))


def denying(lab, what, subject):
    """Gives the address for a user who is denied that, and for one who may do all."""
    users = [{"user": "a", "password": "p", "permissions": {what: {"deny": [subject]}}}, {"user": "b", "password": "p"}]
    url = server(lab, json.dumps({"authorization": {"users": users}})).url
    return [url.replace("//", f"//{user}:p@") for user in "ab"]


def joined(lab, name, url, settings):
    return "--config", lab.write(f"{name}.cfg", f"nats = {{ {settings} }};"), "--nats", url, "--out", name


def owner_of(lab, hv, url):
    arguments = joined(lab, "owner", url, 'share = ["HV"];')
    process = lab.spawn("run", lab.write("owner.seq", 'PRINT "up"\nSLEEP 1h'), hv.node, *arguments)
    read_until(process.stdout, "up")


def text_of(size):
    return f'JOIN(LIST({size + 1}, ""), "x")'


@pytest.mark.parametrize("what, subject", [("publish", "news"), ("subscribe", "to")])
def test_a_denied_subject_spoils_even_the_shortest_run(lab, what, subject):
    denied, allowed = denying(lab, what, f"tactus.default.{subject}.>")
    done = lab.run("PRINT 1", lab.write("plant.sml", PLANT), "--nats", denied)
    assert done.returncode == 1 and done.stderr.count("Permissions Violation") == 1
    assert f"tactus.default.{subject}." in done.stderr
    assert lab.output("PRINT 1", "plant.sml", "--nats", allowed, wrapper=CROWDED) == ["1"]


def test_the_permissions_that_the_manual_lists_are_enough(lab, instrument):
    publish = ["tactus.default.>", "$JS.API.>", "$KV.tactus-default.>"]
    user = {"user": "a", "password": "p", "permissions": {"publish": publish, "subscribe": [publish[0], "_INBOX.>"]}}
    url = server(lab, json.dumps({"authorization": {"users": [user]}})).url.replace("//", "//a:p@")
    owner_of(lab, instrument(answering({"A?": b"1\n"})), url)
    assert lab.output('WAIT UNTIL REQUEST(":HV:A?", %0, 1s, 0) == 1', "--nats", url, "--node=HV=nats:") == []


def test_a_denied_store_refuses_the_start(lab):
    done = lab.run("PRINT 1", lab.write("plant.sml", PLANT), "--nats", denying(lab, "publish", "$KV.>")[0])
    assert (done.returncode, done.stdout) == (2, "") and "Permissions Violation" in done.stderr


def test_a_small_max_payload_stops_only_what_is_too_long(lab, instrument):
    url = server(lab, "max_payload: 4096").url
    hv = instrument(answering({"LONG?": b"x" * 5000 + b"\n", "A?": b"1\n"}))
    owner_of(lab, hv, url)
    script = f"""
        WAIT UNTIL REQUEST(":HV:A?", %0, 1s, 0) == 1
        SET long = {text_of(5000)}
        SET fitting = {text_of(3700)}
        :HV:TEXT $long
        FOR n IN [1, 2, 3]
          :HV:TEXT $fitting
        DONE
        TRY
          QUERY(":HV:LONG?", 1min)
        CATCH e
          PRINT $e.message
        ENDTRY
        """
    done = lab.run(script, "--nats", url, "--node=HV=nats:")
    assert done.returncode == 1 and "wasn't carried out: it is too long" in done.stderr
    assert "max_payload is 4096 bytes" in done.stderr and "max_payload is 4096 bytes" in done.stdout
    assert [len(line) for line in hv.lines if line.startswith("TEXT")] == [3705] * 3


def test_a_state_that_is_too_long(lab):
    url = server(lab, "max_payload: 4096").url
    script = f'SEND("PUMP", "NOTE", {{TEXT: {text_of(5000)}}})\nSETTLE()'
    done = lab.run(script, lab.write("plant.sml", PLANT), "--nats", url)
    assert done.returncode == 1 and "is above its max_payload of 4096" in done.stderr


def test_a_point_that_is_too_long_is_invalid_for_its_subscribers(lab):
    url = server(lab, "max_payload: 4096").url
    watching = """
        WAIT UNTIL GET("P", "") == "short"
        PUT("Seen", 1)
        WAIT UNTIL QUALITY("P") == "invalid"
        PUT("Seen", 2)
        SLEEP 1h
        """
    lab.spawn("run", lab.write("watch.seq", watching), *joined(lab, "watcher", url, 'subscribe = ["P"];'))
    script = f"""
        PUT("P", "short")
        WAIT UNTIL GET("Seen", 0) == 1
        PUT("P", {text_of(5000)})
        WAIT UNTIL GET("Seen", 0) == 2
        """
    done = lab.run(script, *joined(lab, "source", url, 'subscribe = ["Seen"];'))
    assert done.returncode == 1 and "the value of P is too long" in done.stderr
