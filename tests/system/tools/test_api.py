"""The console's routes, as a program would use them."""

import pytest
from browser import Api
from support import read_until


@pytest.fixture
def api(serve):
    return Api(serve("--http", 0).log)


def test_commands_and_exact_numbers(api):
    assert api.command("0.1 + 0.2") == {"ok": True, "output": ["0.30000000000000004"], "messages": []}
    failed = api.command("SQRT(")
    assert not failed["ok"] and failed["messages"][0]["level"] == "error"
    api.command('PUT("P", 0.1 + 0.2, "good", "1700000000123456789")')
    expected = {"name": "P", "value": 0.1 + 0.2, "unit": "", "quality": "good", "time_ns": "1700000000123456789"}
    assert api("points?match=p")["points"] == [expected]
    assert 'tactus_point{name="P",unit=""} 0.30000000000000004\n' in api.open("metrics").read().decode()
    assert api.open("api/v1/node?name=X").status == 400 and api.open("api/v2/status").status == 404


def test_one_holds_control_and_taking_over_is_explicit_and_logged(api):
    assert "take control first" in api("command", {"line": "PAUSE"})["error"]
    first = api("take", {"name": "A"})["key"]
    assert api.open("api/v1/take", {"name": "B"}).status == 409
    second = api("take", {"name": "B", "over": True})["key"]
    assert api("command", {"key": first, "line": "PAUSE"}) == {"error": "B at 127.0.0.1 holds control"}
    assert api("release", {"key": second}) == {} and api("status")["control"] is None
    events = next(log for log in api.watch("log", kind="action") if len(log) == 3)
    assert [event["text"] for event in events] == [
        "gives up control",
        "takes control over from A at 127.0.0.1",
        "takes control",
    ]


def test_tokens(lab, serve):
    server = serve("--http", 0, "--config", lab.write("a.cfg", 'token = "op"; observerToken = "see";'))
    for token, reading, taking in [(None, 401, 401), ("wrong", 401, 401), ("see", 200, 403), ("op", 200, 200)]:
        api = Api(server.log, token)
        assert (api.open("api/v1/status").status, api.open("api/v1/take", {}).status) == (reading, taking)
    api.key = api("take", {"over": True})["key"]
    api.command("BEGIN_RUN()")
    api.command("END_RUN()")
    server.stop()
    assert b'"see"' not in (lab.folder / "tactus-data" / "run000001" / "run000001.nxs").read_bytes()


def test_what_is_refused(api):
    assert api.open("", Host="elsewhere.example").status == 403
    assert api.open("api/v1/take", {}, Origin="http://elsewhere.example").status == 403
    assert api.open("api/v1/take", {}, **{"Content-Type": "text/plain"}).status == 415
    assert api.open("api/v1/take", b"", **{"Content-Length": "65537"}).status == 413
    assert api.open("api/v1/take", b"{").status == 400
    assert api.open("api/v1/file?run=1&name=../history.sqlite").status == 400
    assert api("status")["control"] is None


def test_a_trend_keeps_its_spikes_and_downloads_are_whole(api):
    api.command('BEGIN_RUN({title: "t"})')
    row = "[0, 99][$n == 7777] - [0, 5][$n == 12345]"
    api.command(
        f'FOR n IN RANGE(20000)\nPUT("V", {row}, "good", 1.7e9 + $n)\nRECORD("s", {{v: {row}}}, 1.7e9 + $n)\nDONE'
    )
    api.command("END_RUN()")
    (run,) = next(runs for runs in api.watch("runs") if runs and runs[0]["files"][0]["name"].endswith(".nxs"))
    assert api.open(f"api/v1/file?run=1&name={run['files'][0]['name']}").read(4) == b"\x89HDF" and run["title"] == "t"
    for source in ["points=V", "stream=s"]:
        (series,) = api(f"trend?{source}&from=1700000000000&to=1700020000000&bins=50")["series"]
        assert len(series["samples"]) <= 102
        assert [1700007777000, 99] in series["samples"] and [1700012345000, -5] in series["samples"]
        assert len(api.open(f"api/v1/csv?{source}").read().splitlines()) == 20001


def test_links(lab, serve, instrument):
    hv = instrument(listening=False)
    api = Api(serve("--http", 0, hv.node).log)
    states = (link["state"] for (link,) in api.watch("links"))
    assert next(states) == "idle"
    api.command(":HV:ON")
    assert "down" in states
    hv.listen()
    assert "connected" in states


@pytest.mark.parametrize("line, status", [("SET go = 1", 0), ('SET go = "text"', 1), ("ABORT", 1)])
def test_run_with_a_console_starts_by_itself_and_ends_with_its_sequence(lab, line, status):
    script = 'SET go = 0\nTRY\nPRINT "on"\nWAIT UNTIL $go\nFINALLY\nPRINT "off"\nENDTRY\n'
    process = lab.start(script, "--http", 0)
    api = Api(read_until(process.stderr, "http://"))
    read_until(process.stdout, "on")
    api.command(line)
    assert (process.communicate()[0], process.returncode) == ("off\n", status)
    assert lab.run("PRINT $never", "--http", 0).returncode == 2
