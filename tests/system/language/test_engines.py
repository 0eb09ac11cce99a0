"""Compiled code must do exactly what the interpreter does."""

import os

import pytest
from random_programs import Program
from support import repetitions

SEEDS = range(int(os.environ.get("TACTUS_SEEDS", repetitions(60, sanitized=10))))


def compare(lab, script, *options):
    """Gives what both engines print."""
    interpreted = lab.run(script, "--jit=off", *options)
    compiled = lab.on_engine("--jit=on", "test.seq", *options)
    assert (compiled.stdout, compiled.stderr) == (interpreted.stdout, interpreted.stderr)
    assert compiled.returncode == interpreted.returncode != 2
    return compiled.stdout


@pytest.mark.parametrize("seed", SEEDS)
def test_random_programs(lab, seed):
    assert len(compare(lab, Program(seed, 150).text()).splitlines()) == 3


@pytest.mark.parametrize(
    "start, step, end",
    [
        ("1", "$x * 3", "5.153775207320113e+47"),
        ("9007199254740900", "$x + 1", "9007199254740992"),
        ("2147483600", "$x + 1", "2147483700"),
        ("99", "($x - 1) * (1 - 2 * ($n == 98))", "-1"),
        ("100", "($x - 1) * (1 - 2 * ($n == 99))", "-0"),
        ("50", "$n % ($n - 70) + $x * 0", "nan"),
        ("0", '[$n, "text"][$n == 99]', "text"),
        ("0", "FLOOR(2 ^ $n / 3)", "2.1127510003803822e+29"),
    ],
)
def test_a_value_outgrows_its_kind(lab, start, step, end):
    script = f"SET x = {start}\nFOR (n = 0; $n < 100; n = $n + 1)\nSET x = {step}\nDONE\nPRINT $x"
    assert compare(lab, script).lower().strip() == end


def test_an_error_inside_inlined_calls_names_its_line_and_callers(lab):
    script = """
        FUNCTION inner(list, n)
          RETURN $list[$n]
        ENDFUNCTION
        FUNCTION outer(list, n)
          RETURN 1 + inner($list, $n)
        ENDFUNCTION
        SET list = LIST(1000, 1)
        FOR (n = 0; 1; n = $n + 1)
          SET total = outer($list, $n)
        DONE
        """
    compare(lab, script)
    assert "test.seq:2:" in lab.run(script, "--jit=on").stderr


@pytest.mark.parametrize("depth", [399, 5000, 10**7])
def test_deep_recursion(lab, depth):
    script = "FUNCTION f(n)\nIF $n == 0 THEN\nRETURN 0\nENDIF\nRETURN 1 + f($n - 1)\nENDFUNCTION\n"
    assert compare(lab, f"{script}PRINT f({depth})") == ("" if depth > 10**6 else f"{depth}\n")


def test_tasks_interleave_alike_and_see_each_other_s_globals(lab):
    script = """
        FUNCTION fib(n)
          SET calls = $calls + 1
          IF $n < 2 THEN
            RETURN $n
          ENDIF
          RETURN fib($n - 1) + fib($n - 2)
        ENDFUNCTION
        SET calls = 0
        SET spins = 0
        SET done = 0
        PARALLEL
        BRANCH
          PRINT fib(24), $spins
          SET done = 1
        BRANCH
          WHILE NOT $done
            SET spins = $spins + LEN(TEXT($calls))
          DONE
        ENDPARALLEL
        """
    result, spins = compare(lab, script, "--virtual-time").split()
    assert result == "46368" and int(spins) > 0


def test_garbage_is_collected_under_compiled_code(lab):
    script = """
        FUNCTION chain(n)
          LOCAL mine = {name: "link $n", pad: LIST(2000, $n)}
          IF $n > 0 THEN
            SET mine.rest = chain($n - 1)
          ENDIF
          RETURN $mine
        ENDFUNCTION
        FOR (n = 0; $n < 300; n = $n + 1)
          SET last = [chain(20), "pass $n"]
        DONE
        PRINT $last[0].rest.rest.name, $last[0].rest.pad[1999], $last[1]
        """
    assert compare(lab, script) == "link 18 19 pass 299\n"


def test_a_data_hook_is_compiled(lab):
    script = """
        SET total = 0
        ON DATA "adc"
          SET event.value.volts = $event.value.counts / 4
          SET total = $total + $event.value.volts
        DONE
        FOR n IN RANGE(1000)
          RECORD("adc", {counts: $n})
        DONE
        PRINT $total
        """
    assert compare(lab, script) == "124875\n"
    assert "test.seq:2: this block was compiled" in lab.run(script, "--jit=on", "--jit-report").stderr
