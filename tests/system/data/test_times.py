"""Local times, and the ends of ranges."""

import json
import re
from datetime import datetime, timedelta, timezone

import pytest
from browser import Api
from stored import column, table


def record(lab, times):
    lab.output(f'FOR t IN {json.dumps(times)}\nRECORD("s", {{t: $t}}, $t)\nPUT("p", $t, "good", $t)\nDONE')


@pytest.mark.parametrize(
    "zone, day, hours",
    [
        ("Europe/Zurich", "2024-01-31", 24),
        ("Europe/Zurich", "2024-03-31", 23),
        ("Europe/Zurich", "2024-10-27", 25),
        ("Europe/Zurich", "20241231", 24),
        ("Europe/Zurich", "2024-10-27Z", 24),
        ("Europe/Zurich", "2024-10-27 -05:00", 24),
        # There, midnight itself is skipped or repeated.
        ("America/Havana", "2024-03-09", 24),
        ("America/Havana", "2024-03-10", 23),
        ("America/Havana", "2024-11-02", 24),
        ("America/Havana", "2024-11-03", 25),
        ("America/Santiago", "2024-04-06", 25),
    ],
)
def test_a_date_is_its_whole_day(lab, monkeypatch, zone, day, hours):
    monkeypatch.setenv("TZ", zone)
    start = datetime.strptime(day.replace("-", "")[:8], "%Y%m%d").replace(tzinfo=timezone.utc)
    record(lab, [(start + timedelta(hours=hour)).isoformat() for hour in range(-12, 36)])
    assert len(column(lab, "s", "t", "--from", day, "--to", day)) == hours


def test_an_end_includes_its_day_or_minute_and_no_more(lab, monkeypatch):
    monkeypatch.setenv("TZ", "Asia/Kolkata")
    times = ["2030-01-31 23:58:59.999999999", "2030-01-31 23:59", "2030-01-31 23:59:59.999999999", "2030-02-01"]
    record(lab, times)
    for end, count in [("2030-01-31", 3), ("2030-01-31 23:58", 1), ("2030-01-31T23:59", 3), ("2030-01-31 23:59:00", 2)]:
        assert column(lab, "s", "t", "--to", end) == times[:count]
        assert len(table(lab, "export", "--points", "p", "--to", end)) == count
    assert column(lab, "s", "t", "--from", "2030-01-31 23:59:30", "--to", "2030-01-31") == times[2:3]


def test_the_log_takes_a_whole_day(lab):
    lab.output('NOTE("hello")\nPUT("p", 1)')
    day = lab.tactus("log").stdout[:10]
    assert "hello" in lab.tactus("log", "--from", day, "--to", day).stdout


@pytest.mark.parametrize(
    "zone, time, cause, instants",
    [
        ("Europe/Zurich", "2024-10-27 02:30", "repeated", ["00:30", "01:30"]),
        ("Europe/Zurich", "2024-03-31T02:00:00.5", "skipped", ["01:00", "00:00"]),
        ("America/St_Johns", "2024-11-03 01:00", "repeated", ["03:30", "04:30"]),
        ("Australia/Lord_Howe", "2024-04-07 01:45", "repeated", ["14:45", "15:15"]),
    ],
)
def test_a_time_at_the_change_of_the_clocks_needs_its_zone(lab, monkeypatch, zone, time, cause, instants):
    monkeypatch.setenv("TZ", zone)
    record(lab, ["2024-01-01"])
    for call in [f'PARSE_DATE("{time}")', f'PUT("p", 1, "good", "{time}")', f'RECORD("s", {{t: 1}}, "{time}")']:
        done = lab.run(call)
        assert done.returncode == 1 and f"is {cause} when the clocks change" in done.stderr
    for option in ["--from", "--to"]:
        done = lab.tactus("export", "--stream", "s", option, time)
        assert done.returncode == 2 and cause in done.stderr and option in done.stderr
    offered = re.findall(r'"(.*?)"', done.stderr)
    assert lab.output("\n".join(f'PRINT UTC_DATE(PARSE_DATE("{one}"), "%H:%M")' for one in offered)) == instants
    record(lab, offered)
    assert column(lab, "s", "t", "--from", offered[0], "--to", offered[0]) == offered[:1]


def test_times_beside_the_change_are_plain(lab, monkeypatch):
    monkeypatch.setenv("TZ", "Europe/Zurich")
    times = ["2024-03-31 01:59", "2024-03-31 03:00", "2024-10-27 01:59", "2024-10-27 03:00", "2024-10-27 02:30 UTC"]
    script = f'FOR t IN {json.dumps(times)}\nPRINT UTC_DATE(PARSE_DATE($t), "%H:%M")\nDONE'
    assert lab.output(script) == ["00:59", "01:00", "23:59", "02:00", "02:30"]


def test_the_console_reads_times_as_export_does(lab, monkeypatch, serve):
    monkeypatch.setenv("TZ", "Europe/Zurich")
    record(lab, ["2024-10-27T02:30+02:00", "2024-10-27T02:30+01:00", "2024-10-27T23:59:59", "2024-10-28"])
    api = Api(serve("--http", 0, "--out", "tactus-data").log)
    for end, rows in [("2024-10-27", 3), ("2024-10-27T02:30%2B02:00", 1)]:
        assert len(api.open(f"api/v1/csv?stream=s&to={end}").readlines()) == 1 + rows
    assert "name the zone" in api("csv?stream=s&to=2024-10-27T02:30")["error"]
