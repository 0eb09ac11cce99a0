"""--journal and --resume, with real kills."""

import random
import re
import resource
import shutil
import threading

import pytest
from stored import column, outcomes
from support import PATIENCE, ROOT, read_until, repetitions

JOURNAL = ["--journal", "j"]
RESUME = [*JOURNAL, "--resume"]
# Its rig has devices, state machines, hooks, an interlock, calls, loops and branches.
SAMPLE = ROOT / "tests" / "formats" / "journal-1"


def echo(line, connection):
    return line.split()[1].encode() + b"\n" if line.startswith("ECHO?") else None


def commands_of(hv):
    """Once every connection has been read to its end."""
    hv.wait_until_closed()
    return [line for line in hv.lines if "?" not in line]


@pytest.fixture
def rig(lab):
    for name in ["rig.sml", "rig.seq"]:
        shutil.copy(SAMPLE / name, lab.folder)
    return "rig.seq"


def test_kills_at_two_hundred_seeded_points(lab, instrument, rig):
    undisturbed = instrument(echo)
    assert lab.tactus("run", rig, undisturbed.node).returncode == 0
    expected = commands_of(undisturbed)
    assert len(expected) == 17 and expected[-1] == "CLOSE 4"
    kills, enough = 0, repetitions(200, sanitized=25)
    for seed in range(1000):
        if kills >= enough:
            break
        chance = random.Random(seed)
        arrived = threading.Semaphore(0)
        hv = instrument(lambda line, connection: arrived.release() or echo(line, connection))
        shutil.rmtree(lab.folder / "j", ignore_errors=True)
        options = JOURNAL
        while True:
            process = lab.spawn("run", rig, hv.node, *options)
            # A kill comes after some lines have arrived, and then after some more work.
            for _ in range(chance.randint(1, 9)):
                while not arrived.acquire(timeout=0.01) and process.poll() is None:
                    pass
            sum(range(chance.choice([0, 0, 2000, 20000, 100000])))
            process.kill()
            errors = process.communicate()[1]
            if process.returncode == 0:
                break
            options = RESUME
            if process.returncode == 2:
                # The operator looks at the instrument, and chooses.
                (doubtful,) = re.findall(r"note: to HV: (.*)", errors)
                options = [*RESUME, "--doubtful", "skip" if doubtful in commands_of(hv) else "resend"]
            else:
                assert process.returncode == -9, errors
                kills += 1
            hv.wait_until_closed()
            while arrived.acquire(blocking=False):
                pass
        assert commands_of(hv) == expected, seed
        hv.close()
    assert kills >= enough


@pytest.fixture
def killed(lab, instrument):
    """An instrument, after a run was killed that waited for its answer."""
    hv = instrument()
    process = lab.start(':HV:ONE\nPRINT QUERY(":HV:ECHO? 5", 1h)\n:HV:TWO\n', hv.node, *JOURNAL)
    hv.wait_for("ECHO? 5")
    process.kill()
    process.wait()
    hv.handler = echo
    return hv


def resume(lab, hv, *options):
    return lab.tactus("run", "test.seq", hv.node, *RESUME, *options)


def test_a_question_is_asked_again_and_a_finished_run_does_nothing(lab, killed):
    assert resume(lab, killed).stdout == "5\n"
    again = resume(lab, killed)
    assert (again.returncode, again.stdout) == (0, "") and "already reached its end" in again.stderr
    assert commands_of(killed) == ["ONE", "TWO"]
    assert lab.tactus("run", "test.seq", killed.node, *JOURNAL).stdout == "5\n"


def test_a_journal_is_not_overwritten_or_taken_for_another_run(lab, killed):
    def refusal(*arguments):
        done = lab.tactus(*arguments, killed.node)
        assert done.returncode == 2
        return done.stderr

    assert "add --resume" in refusal("run", "test.seq", *JOURNAL)
    assert "there is no journal" in refusal("run", "test.seq", "--journal", "typo", "--resume")
    assert "of another run: run test.seq" in refusal("run", lab.write("other.seq", "PRINT 1"), *RESUME)
    original = (lab.folder / "test.seq").read_text()
    lab.write("test.seq", original.replace("TWO", "TEN"))
    assert "test.seq:3: error: this file has changed" in refusal("run", "test.seq", *RESUME)
    lab.write("test.seq", original)
    assert resume(lab, killed).returncode == 0 and commands_of(killed) == ["ONE", "TWO"]


def test_a_start_that_is_refused_leaves_no_run_to_resume(lab):
    assert lab.run("PRINT 1", *JOURNAL, "--traffic", "missing/log").returncode == 2
    assert lab.output("PRINT 1", *JOURNAL) == ["1"]


def test_damage_is_recognised_and_never_repeats_a_command(lab, killed):
    shutil.copytree(lab.folder / "j", lab.folder / "whole")
    journal = (lab.folder / "j" / "journal").read_bytes()
    chance = random.Random(1)
    damages = [("deliveries", b""), ("journal", b""), ("journal", journal + b"half a record")]
    for at in chance.sample(range(len(journal)), repetitions(25, sanitized=6)):
        damages += [("journal", journal[:at]), ("journal", journal[:at] + bytes([journal[at] ^ 4]) + journal[at + 1 :])]
    for name, content in damages:
        shutil.copytree(lab.folder / "whole", lab.folder / "j", dirs_exist_ok=True)
        lab.write("j/" + name, content)
        done = resume(lab, killed)
        assert done.returncode in (0, 2) and re.search("torn|damaged|later release", done.stderr), done.stderr
    assert commands_of(killed).count("ONE") == 1


@pytest.mark.parametrize("choice, copies", [("resend", 1), ("skip", 0)])
def test_a_command_whose_fate_is_unknown_is_left_to_the_operator(lab, instrument, choice, copies):
    # An instrument that doesn't read leaves a long command half written.
    hv = instrument(listening=False)
    hv.listener.listen()
    script = 'SET row = JOIN(LIST(1000, 1), ",")\n:HV:TABLE ${JOIN(LIST(8000, $row), ",")}\n:HV:AFTER'
    process = lab.start(script, hv.node, *JOURNAL)
    first, _ = hv.listener.accept()
    assert first.recv(5) == b"TABLE"
    process.kill()
    process.wait()
    first.close()
    hv.listen()
    refused = resume(lab, hv)
    assert refused.returncode == 2 and "note: to HV: TABLE 1,1,1" in refused.stderr
    assert resume(lab, hv, "--doubtful", choice).returncode == 0
    assert [line[:5] for line in commands_of(hv)] == ["TABLE"] * copies + ["AFTER"]


def test_a_sleep_and_hooks_go_on_where_they_were(lab, instrument):
    hv = instrument()
    script = """
        EVERY 4s
          PRINT $event.value, ELAPSED()
          IF $event.value == 1 THEN
            QUERY(":HV:ECHO? 1", 1h)
          ENDIF
        DONE
        SLEEP 10s
        PRINT "end", ELAPSED()
        """
    process = lab.start(script, hv.node, "--virtual-time", *JOURNAL)
    hv.wait_for("ECHO? 1")
    process.kill()
    process.wait()
    hv.handler = echo
    assert resume(lab, hv, "--virtual-time").stdout == "2 8\nend 10\n"


def test_a_server_resumes_with_its_edits_variables_and_waiting_commands(lab, serve, instrument):
    hv = instrument(listening=False)
    lab.write("a.seq", "FOR i IN [1, 2]\n:HV:OLD $i\nPAUSE\nDONE")
    arguments = ["a.seq", hv.node, *JOURNAL]
    server = serve(*arguments)
    wire = server.connect()
    wire.run_to_pause()
    wire.send("REPLACELINE 1 :HV:NEW ${i * gain}", "SET gain = 10", "ADDLINE nonsense")
    lines = wire.ask("SHOWLINES?")
    assert "another process" in lab.tactus("serve", "--port", 0, *arguments, "--resume").stderr
    server.kill()
    hv.listen()
    for edit in ["INSERTLINE 0 # one", "INSERTLINE 0 # two"]:
        server = serve(*arguments, "--resume")
        wire = server.connect()
        assert wire.ask("SHOWLINES?") == lines and wire.ask("STATUS?").startswith("PAUSED")
        hv.wait_for("OLD 1")
        wire.send(edit)
        lines = wire.ask("SHOWLINES?")
        server.kill()
    server = serve(*arguments, "--resume")
    assert server.connect().run_to_pause()["i"] == 2
    server.stop()
    assert commands_of(hv) == ["OLD 1", "NEW 20"]


def test_the_journal_stays_bounded(lab, instrument):
    hv = instrument(echo)
    lab.output('SET l = LIST(2000, PI)\nFOR i IN RANGE(500)\nQUERY(":HV:ECHO? $i", 1h)\nDONE', hv.node, *JOURNAL)
    assert sum(file.stat().st_size for file in (lab.folder / "j").iterdir()) < 450_000


def test_a_full_disk_stops_neither_the_run_nor_its_clean_up(lab, instrument):
    hv = instrument(echo)
    script = ':HV:ONE\nQUERY(":HV:ECHO? 1", 1h)\nSET l = LIST(20000, PI)\n:HV:TWO\nQUERY(":HV:WAIT?", 1h)'
    process = lab.start(
        script, hv.node, *JOURNAL, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50_000,) * 2)
    )
    read_until(process.stderr, "can't be resumed from here")
    hv.wait_for("WAIT?")
    process.kill()
    process.wait(PATIENCE)
    assert "doesn't account for what HV was sent" in resume(lab, hv).stderr


def test_a_journal_of_format_1_still_resumes(lab, instrument):
    """The sample was killed in the rig's second pass. It is of another boot, hence --doubtful."""
    shutil.copytree(SAMPLE, lab.folder, dirs_exist_ok=True)
    hv = instrument(echo)
    done = lab.tactus("run", "rig.seq", hv.node, *RESUME, "--doubtful", "skip")
    assert done.returncode == 0, done.stderr
    assert commands_of(hv) == (lab.folder / "rest.txt").read_text().splitlines()


@pytest.mark.parametrize("sample", ["journal-1-with-data", "journal-2", "journal-2-with-authors"])
def test_a_sample_goes_on_as_if_it_had_not_been_killed(lab, instrument, sample):
    """Each was killed in shift.seq's question. The first has format 1, and the last has sections of version 2."""
    shutil.copytree(SAMPLE.with_name(sample), lab.folder, dirs_exist_ok=True)
    command = ["run", "shift.seq", instrument(echo).node, "--virtual-time"]
    undisturbed = lab.tactus(*command, "--out", "whole").stdout
    assert undisturbed.startswith("answer 5\n") and undisturbed.endswith("commands 2\n")
    done = lab.tactus(*command, "--out", "data", *RESUME, "--doubtful", "skip")
    assert (done.returncode, done.stdout) == (0, undisturbed), done.stderr
    assert ("is of format 1" in done.stderr) == sample.startswith("journal-1")
    assert outcomes(lab, "data") == {1: "interrupted", 2: "completed"}
    assert column(lab, "iv", "n", "data") == column(lab, "late", "n", "data") == list("0123")
    assert (lab.folder / "data" / "files" / "log.txt").read_text() == "0\n1\n2\n3\n"
