"""Whatever a builtin is given, it gives a result or an error that a script can catch, but no internal error."""

import re
import subprocess

import pytest
from support import TACTUS

REFERENCE = subprocess.run([TACTUS, "builtins"], capture_output=True, text=True, check=True).stdout
SIGNATURES = dict(re.findall(r"^\| `(\w+)\((.*?)\)` \|", REFERENCE, re.M))
ODD = """[
  0, -1, 0.5, 3, 2 ^ 53, -1e300, 1e-320, NAN, INF, "", "A", "{:9", "µ%*",
  [], [2, 1], [NAN, INF, -1e308], ["a", [1]], {}, {a: NAN, "": []}, HISTOGRAM(2, 0, 1), RING(2)]"""
LOOP = """
FOR n IN RANGE({count})
  TRY
    {name}({arguments})
  CATCH error
    IF CONTAINS($error.message, "internal error") THEN
      PRINT $error.message, "for", [{arguments}]
    ENDIF
  ENDTRY
DONE
"""
KINDS = 21


@pytest.mark.parametrize("name", SIGNATURES)
def test_odd_arguments(lab, capped, name):
    signature = SIGNATURES[name]
    least = len(re.findall(r"\w+\b(?!\.)", signature.split("[")[0]))
    most = len(re.findall(r"\w+", signature)) + ("..." in signature)
    lab.write("a.sml", "object: A /associated\nstate: A\naction: A")
    script = f"SET odd = {ODD}"
    for count in range(least, most + 1):
        # Every mix of the first three, and a spread of the others.
        places = [
            f"FLOOR($n / {KINDS**place})" if place < 3 else f"FLOOR($n / {place * 3 - 4})" for place in range(count)
        ]
        arguments = ", ".join(f"COPY($odd[{place} % {KINDS}])" for place in places)
        script += LOOP.format(count=KINDS ** min(count, 3), name=name, arguments=arguments)
    # The lab fails any run that prints "internal error:".
    done = lab.run(script + 'PRINT "survived"', "a.sml", "--virtual-time", "--jit=off")
    assert done.returncode == 0 and done.stdout.endswith("survived\n"), done.stderr[-2000:]
