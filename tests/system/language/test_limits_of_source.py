"""The limits of what the compiler reads, at their edges and beyond."""

import pytest
from support import MEBIBYTE, huge, repetitions

pytestmark = pytest.mark.usefixtures("capped")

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
    for size in [limit + 1, limit * repetitions(20, sanitized=4)]:
        done = lab.run(shape(size))
        assert done.returncode == 2 and message in done.stderr
        assert done.stderr.count("error:") == 1 and len(done.stderr) < 1000


def test_too_many_arguments(lab):
    assert lab.output("PRINT MAX(" + "1," * 65534 + "2)") == ["2"]
    assert "at most 65535 arguments" in lab.run("PRINT MAX(" + "1," * 65535 + "2)").stderr


def test_the_number_of_errors_shown(lab):
    assert lab.run("@\n" * 500).stderr.count("error:") == 500
    assert lab.run("@\n" * 100000).stderr.endswith("only the first 500 errors are shown\n")


def test_the_depth_of_includes(lab):
    for depth in range(1, 202):
        lab.write(f"{depth}.seq", f'INCLUDE "{depth - 1}.seq"' if depth > 1 else "PRINT 1")
    assert lab.output('INCLUDE "200.seq"') == ["1"]
    assert "limit of 200" in lab.run('INCLUDE "201.seq"').stderr


@huge
def test_the_largest_file(lab):
    padding = (b"#" * 1023 + b"\n") * (256 * 1024)
    assert lab.output(b"PRINT 1\n" + padding[8:]) == ["1"]
    assert "larger than the limit of 256 MiB" in lab.run(b"PRINT 1\n" + padding[7:]).stderr
    (lab.folder / "test.seq").unlink()


@huge
def test_the_number_of_objects(lab):
    tree = "class: C\nstate: S\nnode: N[1..{}] is_of_class C"
    assert lab.output('PRINT STATE("N999998")', lab.write("m.sml", tree.format(999_998))) == ["S"]
    assert "limit of 1000000" in lab.run("", lab.write("m.sml", tree.format(1_000_001))).stderr
