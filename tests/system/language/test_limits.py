"""The limits of the VM, at their edges and beyond."""

import os

import pytest
from support import MEBIBYTE, huge

pytestmark = pytest.mark.usefixtures("capped")


def test_call_depth(lab):
    script = "FUNCTION down(n)\nIF $n > 1 THEN\ndown($n - 1)\nENDIF\nENDFUNCTION\ndown({})"
    lab.output(script.format(100_000))
    done = lab.run(script.format(100_001))
    assert done.returncode == 1 and "deeper than the limit of 100000" in done.stderr and len(done.stderr) < 1000


@pytest.mark.parametrize(
    "body, message",
    [
        ("SET x = LIST(50000001)", "limit of 50000000"),
        ("SET x = LIST(1e15)", "limit of 50000000"),
        ("SET x = SWEEP(0, 1e300, 1e-300)", "limit of 50000000"),
        ('SET t = "x"\nWHILE 1\nSET t = $t + $t\nDONE', "limit of 256 MiB"),
        ("fork()", "limit of 100000"),
        ("FOR n IN RANGE(10001)\nwatch($n)\nDONE", "limit of 10000"),
    ],
)
def test_a_limit_at_run_time_still_runs_the_clean_up(lab, body, message):
    done = lab.run(
        "FUNCTION fork()\nPARALLEL\nBRANCH\nfork()\nBRANCH\nfork()\nENDPARALLEL\nENDFUNCTION\n"
        "FUNCTION watch(n)\nEVERY 1h\nPRINT $n\nDONE\nENDFUNCTION\n"
        f'TRY\n{body}\nFINALLY\nPRINT "off"\nENDTRY'
    )
    assert (done.returncode, done.stdout) == (1, "off\n")
    assert message in done.stderr and len(done.stderr) < 20000


FORK = """FUNCTION fork(n)
IF $n > 0 THEN
PARALLEL
BRANCH
fork($n - 1)
ENDPARALLEL
ENDIF
ENDFUNCTION
fork({n})"""
EDGES = {
    "hooks": (
        10_000,
        "FUNCTION arm(i)\nEVERY 1h\nPRINT $i\nDONE\nENDFUNCTION\nFOR i IN RANGE({n})\narm($i)\nDONE",
        "10000",
    ),
    "branches": (100_000, FORK, "100000"),
    "duration": (36525, "SET days = {n}\nSLEEP $days * 1d", "100 years"),
    "samples": pytest.param(1 << 22, "SPECTRUM(LIST({n}), 1)", "4194304", marks=huge),
    "text": pytest.param(
        256 * MEBIBYTE,
        'SET t = JOIN(LIST(256, JOIN(LIST(1048577, ""), "x")), "") + JOIN(LIST({n} - 268435455, ""), "x")',
        "256 MiB",
        marks=huge,
    ),
}


@pytest.mark.parametrize("limit, script, message", EDGES.values(), ids=EDGES)
def test_the_edge_of_a_limit_at_run_time(lab, limit, script, message):
    lab.output(script.replace("{n}", str(limit)), "--virtual-time")
    done = lab.run(script.replace("{n}", str(limit + 1)), "--virtual-time")
    assert done.returncode == 1 and message in done.stderr


def test_the_shortest_period(lab):
    assert lab.output("SET n = 0\nEVERY 1us\nSET n = $n + 1\nDONE\nSLEEP 10.5us\nPRINT $n", "--virtual-time") == ["10"]
    assert "at least 1us" in lab.run("EVERY 999ns\nDONE").stderr


@huge
def test_the_commands_that_wait_for_an_object(lab):
    lab.write("m.sml", "object: A\nparameters: int N = 0\nstate: S\naction: NAP\nsleep 5\naction: GO\nset N = N + 1")
    script = (
        'SEND("A", "NAP")\nSLEEP 1\nFOR i IN RANGE($n)\nSEND("A", "GO")\nDONE\nSLEEP 9\nPRINT OBJECT("A").parameters.N'
    )
    for count in [1_000_000, 1_000_001]:
        done = lab.run(script, "m.sml", "--virtual-time", "-D", f"n={count}")
        assert done.stdout == "1000000\n" and ("limit of 1000000" in done.stderr) == (count > 1_000_000)


def test_the_longest_list(lab):
    assert lab.output("PRINT LEN(LIST(50000000))") == ["50000000"]


def test_the_memory_limit(lab):
    done = lab.run(
        'SET all = []\nTRY\nWHILE 1\nAPPEND($all, {a: [1]})\nDONE\nFINALLY\nPRINT "off ${1}"\nENDTRY',
        "--config",
        lab.write("site.cfg", "memoryLimitMiB = 16;"),
    )
    assert (done.returncode, done.stdout) == (1, "off 1\n")
    assert "limit of 16 MiB" in done.stderr


def test_the_queue_of_a_link_that_is_down(lab, instrument):
    done = lab.run("TRY\nWHILE 1\n:HV:STEP\nDONE\nFINALLY\n:HV:OFF\nENDTRY", instrument(listening=False).node)
    assert done.returncode == 1
    assert "limit of 100000 commands" in done.stderr and "unsent: :HV:OFF" in done.stderr


def test_values_that_are_deep_or_cyclic(lab):
    assert (
        lab.output(
            """
        SET a = []
        FOR n IN RANGE(200000)
          SET a = [$a]
        DONE
        SET ring = {}
        SET ring.next = [$ring]
        PRINT COPY($a) == $a, LEN("$a") < 1000, $ring, COPY($ring) == $ring
        """
        )
        == ["1 1 {next: [{…}]} 1"]
    )


@pytest.mark.unsanitized(reason="AddressSanitizer holds freed memory back")
def test_memory_stays_flat_over_virtual_months(lab):
    def peak_kilobytes(days):
        lab.write("hv.yaml", 'devices: {d: {dialogues: [{q: "V?", r: "a,b"}]}}')
        process = lab.start(
            """
            EVERY 10s
              TRY
                SET ring = {parts: SPLIT(QUERY(":HV:V?"), ","), when: "$event"}
                SET ring.self = $ring
                FAIL "cycle"
              CATCH err
                :HV:SET ${event.value}
              ENDTRY
            DONE
            EVERY 10s
            DONE
            SLEEP ${days}d
            """,
            "--virtual-time",
            "--node",
            "HV=sim:hv.yaml",
            "-D",
            f"days={days}",
        )
        _, status, usage = os.wait4(process.pid, 0)
        assert status == 0
        return usage.ru_maxrss

    assert peak_kilobytes(60) < peak_kilobytes(2) + 2000
