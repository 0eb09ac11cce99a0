"""`tactus fmt`."""

import random
import re
import shutil

import random_programs
from support import ROOT, repetitions

UNTIDY = """\
# The top.
set on={until:1,and :-2}   # aligned
for x in [1,- 2]
do
\tif not $on.until==-$x and(1)then
   :HV:TEXT  "a"  # no comment
      # inside
  print  "a  ${1+2}",REQUEST(":HV:A?",%2,5 s)%3,2^-1
else
assert $x<3 or  1
endif
done
set table=[
[1,   2],
      [3,4], # last
]


"""

TIDY = """\
# The top.
SET on = {until: 1, and: -2} # aligned
FOR x IN [1, -2]
DO
  IF NOT $on.until == -$x AND (1) THEN
    :HV:TEXT  "a"  # no comment
    # inside
    PRINT "a  ${1+2}", REQUEST(":HV:A?", %2, 5 s) % 3, 2^-1
  ELSE
    ASSERT $x<3 or  1
  ENDIF
DONE
SET table = [
  [1,   2],
  [3, 4],    # last
]
"""

MACHINES = """\
class: Unit
  ! about its state
  state: ON !color: green
    when ( A in_state X )
        move_to ON
    action: GO
      if ( A in_state X ) then
        wait_for
          when ( A in_state X ) continue
        end_wait_for
      else
        sleep 1
      endif
object: A
  state: X
node: TOP is_of_class Unit {
  node: C is_of_class Unit
}
"""


def bytecode(lab, path):
    done = lab.tactus("disasm", path)
    return done.returncode, re.sub(r"(?m)^(  ; \S+).*", r"\1", done.stdout)


def test_the_layout_of_both_languages(lab):
    lab.write("d/a.seq", UNTIDY.encode())
    lab.write("d/b.sml", re.sub(r"(?m)^ +", "\t", MACHINES).replace("action: ", "ACTION :").encode())
    before = bytecode(lab, "d/a.seq")
    checked = lab.tactus("fmt", "--check", "d")
    assert checked.returncode == 1 and re.findall(r"\S+:\d+", checked.stderr) == ["d/a.seq:2", "d/b.sml:2"]
    assert (lab.folder / "d/a.seq").read_text() == UNTIDY and lab.tactus("fmt", "d").returncode == 0
    assert [(lab.folder / "d" / name).read_text() for name in ["a.seq", "b.sml"]] == [TIDY, MACHINES]
    assert bytecode(lab, "d/a.seq") == before and before[0] == 0
    assert lab.tactus("fmt", "-", input=UNTIDY, stdin=None).stdout == TIDY


def test_line_ends_links_and_permissions_stay_and_an_error_changes_nothing(lab):
    real = lab.folder / lab.write("real.seq", b"\xef\xbb\xbfprint 1\r\n")
    real.chmod(0o750)
    (lab.folder / "link.seq").symlink_to(real)
    done = lab.tactus("fmt", lab.write("bad.seq", "if 1 then\n"), "link.seq")
    assert done.returncode == 2 and "never closed" in done.stderr
    assert (real.read_bytes(), real.stat().st_mode & 0o777) == (b"\xef\xbb\xbfPRINT 1\r\n", 0o750)
    assert (lab.folder / "bad.seq").read_text() == "if 1 then\n" and (lab.folder / "link.seq").is_symlink()


def test_every_file_keeps_its_bytecode_and_comments_and_comes_to_rest(lab):
    for folder in ["examples", "tests/scripts", "tests/smi_traces"]:
        shutil.copytree(ROOT / folder, lab.folder / folder)
    for seed in range(30):
        lab.write(f"random{seed}.seq", random_programs.Program(seed, 3).text())
    chance = random.Random(1)
    paths = [path for path in sorted(lab.folder.rglob("*.s[em][ql]")) if path.read_bytes().isascii()]
    for path in paths:
        path.write_text(re.sub(r"(?m)^ *", lambda _: " " * chance.randrange(5), path.read_text()))
    before = {path: path.read_text() for path in paths}
    # All files are formatted in one process, but each listing takes one of its own.
    listings = {path: bytecode(lab, path) for path in chance.sample(paths, repetitions(len(paths), sanitized=20))}
    lab.tactus("fmt", ".")
    assert "isn't formatted" not in lab.tactus("fmt", "--check", ".").stderr
    changed = [path for path in paths if path.read_text() != before[path]]
    assert len(changed) > 100
    for path in changed:
        assert "".join(path.read_text().upper().split()) == "".join(before[path].upper().split()), path
        assert path not in listings or bytecode(lab, path) == listings[path], path


def test_the_project_s_own_files_are_formatted(lab):
    assert lab.tactus("fmt", "--check", ROOT / "examples", ROOT / "stdlib").stderr == ""
