"""Each stated limit, at its edge and beyond."""

import os

import pytest
from support import SANITIZED

MEBIBYTE = 1 << 20

SHAPES = {
    "brackets": (200, "nested deeper", lambda n: "PRINT " + "(" * n + "1" + ")" * n),
    "lists": (200, "nested deeper", lambda n: "SET x = " + "[" * n + "]" * n),
    "strings": (100, "nested deeper", lambda n: "PRINT " + '"${' * n + "1" + '}"' * n),
    "blocks": (200, "nested deeper", lambda n: "IF 1 THEN\n" * n + "ENDIF\n" * n),
    "finally": (
        200,
        "nested deeper",
        lambda n: "WHILE 1\n" + "TRY\n" * (n - 1) + "BREAK\n" + "FINALLY\nENDTRY\n" * (n - 1) + "DONE",
    ),
    "sum": (2000, "more operators", lambda n: "PRINT 1" + "+1" * n),
    "power": (2000, "more operators", lambda n: "PRINT 1" + "^1" * n),
    "not": (2000, "more operators", lambda n: "PRINT " + "!" * n + "1"),
    "line": (MEBIBYTE, "longer than the limit", lambda n: 'SET x = "' + "x" * (n - 10) + '"'),
    "continued line": (
        MEBIBYTE // 1000,
        "longer than the limit",
        lambda n: "SET x = [\n" + ('"' + "x" * 997 + '",\n') * n + "]",
    ),
}


@pytest.mark.parametrize("limit, message, shape", SHAPES.values(), ids=SHAPES)
def test_a_limit_of_the_source(lab, limit, message, shape):
    lab.output(shape(limit))
    for size in [limit + 1, limit * 20]:
        done = lab.run(shape(size))
        assert done.returncode == 2 and message in done.stderr
        assert done.stderr.count("error:") == 1 and len(done.stderr) < 1000


def test_too_many_arguments(lab):
    assert lab.output("PRINT MAX(" + "1," * 65534 + "2)") == ["2"]
    assert "at most 65535 arguments" in lab.run("PRINT MAX(" + "1," * 65535 + "2)").stderr


def test_the_number_of_errors_shown(lab):
    assert lab.run("@\n" * 500).stderr.count("error:") == 500
    assert lab.run("@\n" * 100000).stderr.endswith("only the first 500 errors are shown\n")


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


@pytest.mark.skipif(SANITIZED, reason="AddressSanitizer holds freed memory back")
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
