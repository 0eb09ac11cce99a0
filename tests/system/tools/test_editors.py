"""The language server through Neovim's client, the syntax files, completion and the man page."""

import json
import os
import re
import subprocess
from pathlib import Path

import pexpect
import pytest
from support import PATIENCE, PEERS, ROOT, TACTUS

PATH = {"PATH": f"{Path(TACTUS).parent}:{os.environ['PATH']}"}

MAIN = """
INCLUDE "lib.seq"
INCLUDE "rig.sml"
PARAM top = 5
PRINT "😀", ramp($top), SQRT(2)
SEND("PUMP", "START")
"""

LIBRARY = """
# Goes up in steps.
FUNCTION ramp(goal)
  RETURN $goal + $top
ENDFUNCTION
"""

RIG = """
class: Pump
  state: OFF
    action: START
      move_to ON
  state: ON
object: PUMP is_of_class Pump
object: OTHER
  state: ON
"""


@pytest.fixture
def neovim(lab):
    """Set up by the lines of the manual."""
    for name, text in [("a b/main.seq", MAIN), ("a b/lib.seq", LIBRARY), ("a b/rig.sml", RIG)]:
        lab.write(name, text)
    setup = re.search(r"```lua\n(.*?)```", (ROOT / "docs/how-to/editors.md").read_text(), re.S)[1]
    lab.write("setup.lua", setup.replace("/usr/share/tactus", str(ROOT)))

    def run(*steps):
        lab.write("steps.json", json.dumps(steps))
        client = PEERS / "neovim_client.lua"
        command = ["nvim", "--headless", "--clean", "-n", "-c", f"luafile {client}"]
        environment = {**os.environ, **PATH, "PATIENCE": str(PATIENCE), "XDG_CACHE_HOME": str(lab.folder)}
        done = subprocess.run(command, cwd=lab.folder, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return [result for result in json.loads((lab.folder / "results.json").read_text()) if result is not None]

    return run


def edit(name):
    return {"open": f"a\\ b/{name}"}


def ask(method, line=0, character=0):
    return {"ask": method, "at": {"line": line, "character": character}}


def places(locations):
    return [
        (one["uri"].split("a%20b/")[1], *map(one["range"]["start"].get, ["line", "character"])) for one in locations
    ]


def test_diagnostics_follow_the_typing_across_files(neovim):
    steps = [edit("main.seq"), {"line": 3, "type": 'PRINT "µ😀", $tpo'}, {"problems": 1}]
    steps += [{"line": 3, "type": "PRINT 1"}, {"problems": 0}, {"line": 2, "type": ""}]
    (typo,), _, (unset,) = neovim(*steps, edit("lib.seq"), {"problems": 1})
    assert (typo["lnum"], typo["col"], typo["end_col"]) == (3, 16, 20) and "did you mean" in typo["message"]
    assert unset["lnum"] == 2 and "nothing sets the variable top" in unset["message"]


def test_definitions_references_and_hover(neovim):
    steps = [ask("definition", 3, 13), ask("references", 3, 18), ask("definition", 4, 7), ask("definition", 4, 15)]
    steps += [ask("definition", 0, 12), edit("rig.sml"), ask("definition", 3, 14), ask("references", 0, 8)]
    assert [places(found) for found in neovim(edit("main.seq"), *steps)] == [
        [("lib.seq", 1, 9)],
        [("main.seq", 2, 6), ("main.seq", 3, 18), ("lib.seq", 2, 18)],
        [("rig.sml", 5, 8)],
        [("rig.sml", 2, 12)],
        [("lib.seq", 0, 0)],
        [("rig.sml", 4, 9)],
        [("rig.sml", 0, 7), ("rig.sml", 5, 25)],
    ]
    own, builtin, keyword = neovim(edit("main.seq"), ask("hover", 3, 13), ask("hover", 3, 26), ask("hover", 2, 1))
    assert own["contents"]["value"] == "```\nFUNCTION ramp(goal)\n```\nGoes up in steps.\n"
    assert "SQRT(x)" in builtin["contents"]["value"] and "PARAM name = default" in keyword["contents"]["value"]


def test_completion_in_lines_that_are_not_finished(neovim):
    steps = [edit("lib.seq"), {"line": 2, "type": "RETURN $"}, ask("completion", 2, 8)]
    steps += [edit("main.seq"), {"line": 4, "type": "ra"}, ask("completion", 4, 2)]
    steps += [edit("rig.sml"), {"line": 3, "type": "move_to "}, ask("completion", 3, 8)]
    variables, words, states = [{item["label"] for item in items} for items in neovim(*steps)]
    assert variables == {"goal", "top"} and states == {"OFF", "ON"}
    assert {"ramp", "RANGE", "WHILE", "top"} <= words and "goal" not in words


def test_outline_formatting_and_colours(neovim):
    steps = [edit("rig.sml"), ask("documentSymbol"), {"colour": [4, 8]}, edit("lib.seq")]
    steps += [{"line": 2, "type": "return $goal+1"}, {"format": 1}, {"colour": [1, 1]}, {"colour": [3, 11]}]
    outline, keyword, lines, comment, variable = neovim(*steps)
    assert [(one["name"], [state["name"] for state in one["children"]]) for one in outline] == [
        ("PUMP", ["OFF", "ON"]),
        ("PUMP", []),
        ("OTHER", ["ON"]),
    ]
    assert lines == ["# Goes up in steps.", "FUNCTION ramp(goal)", "  RETURN $goal + 1", "ENDFUNCTION"]
    assert (keyword, comment, variable) == ("Statement", "Comment", "Identifier")


def test_the_server_outlives_bad_messages(lab):
    messages = ["{", '{"id":1,"method":"x"}', '{"id":2,"method":"textDocument/hover"}', '{"id":3,"method":"shutdown"}']
    done = lab.tactus("lsp", input="".join(f"Content-Length: {len(one)}\r\n\r\n{one}" for one in messages), stdin=None)
    assert done.returncode == 0 and re.findall(r'"code":(-\d+)', done.stdout) == ["-32700", "-32601", "-32602"]


def converse(lab, text, requests, start=""):
    """Opens a script. Gives the diagnostics, and then the result of each request."""
    document = {"uri": (lab.folder / "a.seq").as_uri()}
    messages = [{"method": "textDocument/didOpen", "params": {"textDocument": {**document, "text": text}}}]
    for method, line, character in requests:
        position = {"line": line, "character": character}
        parameters = {"textDocument": document, "position": position}
        messages.append({"id": len(messages), "method": f"textDocument/{method}", "params": parameters})
    frames = "".join(f"Content-Length: {len(one)}\r\n\r\n{one}" for one in map(json.dumps, messages))
    bodies = re.split(r"Content-Length: \d+\s+", lab.tactus("lsp", input=start + frames, stdin=None).stdout)
    published, *answers = map(json.loads, bodies[1:])
    return published["params"]["diagnostics"], *[answer["result"] for answer in answers]


@pytest.mark.parametrize("first, second", [("", ""), ("\ufeff", ""), ("\ufeff", "\ufeff")])
def test_a_byte_order_mark_is_a_column_to_the_editor_that_sends_it(lab, first, second):
    def span(found):
        start, end = found["range"]["start"], found["range"]["end"]
        return (
            start["line"],
            start["character"] - len([first, second][start["line"]]),
            end["character"] - start["character"],
        )

    text = f"{first}SET volts = $amps\r\n{second}print $volts"
    requests = [("references", 0, 9 + len(first)), ("completion", 0, 17 + len(first)), ("formatting", 0, 0)]
    (problem,), references, offers, (edit,) = converse(lab, text, requests, start=first)
    assert span(problem) == (0, 12, 5) and [span(one) for one in references] == [(0, 4, 5), (1, 7, 5)]
    assert {span(offer["textEdit"]) for offer in offers} == {(0, 13, 4)}
    assert edit["range"]["start"]["character"] == len(first) and edit["range"]["end"]["character"] == 12 + len(second)


@pytest.mark.parametrize("language, lexer", [("seq", "SeqLexer.g4"), ("sml", "SmlLexer.g4")])
def test_the_syntax_files_know_every_keyword(language, lexer):
    keywords = set(re.findall(r"'([A-Z_]{2,})'", (ROOT / "grammar" / lexer).read_text())) - {"MIN"}
    grammar = json.loads((ROOT / "editors" / "vscode" / f"{language}.tmLanguage.json").read_text())
    for text in [json.dumps(grammar), (ROOT / "editors" / "vim" / "syntax" / f"tactus{language}.vim").read_text()]:
        assert keywords - set(re.findall(r"[A-Z_]+", text.upper())) == set()


@pytest.mark.parametrize(
    "typed, offered",
    [("ver", "verify"), ("run --dr", "--dry-run"), ("run --jit o", "on off"), ("completion f", "fish"), ("run a", "")],
)
def test_bash_completes(typed, offered):
    words = f"COMP_WORDS=(tactus {typed}); COMP_CWORD={len(typed.split())}"
    script = f'source <(tactus completion bash); {words}; _tactus; echo "${{COMPREPLY[*]}}"'
    assert subprocess.check_output(["bash", "-c", script], env={**os.environ, **PATH}, text=True) == offered + "\n"


UNIQUE_COMPLETIONS = [
    ("ver", "verify"),
    ("run --dr", "--dry-run"),
    ("run --jit of", "off"),
    ("run --jit=of", "--jit=off"),
    ("completion f", "fish"),
    ("check --config si", "site.cfg"),
    ("run --virtual-time sc", "scan.seq"),
]


@pytest.fixture
def shell_options(lab):
    for name in ["site.cfg", "scan.seq"]:
        lab.write(name, "")
    return {"cwd": lab.folder, "env": {**PATH, "HOME": str(lab.folder), "TERM": "dumb", "LC_ALL": "C.UTF-8"}}


@pytest.mark.parametrize("typed, offered", UNIQUE_COMPLETIONS)
def test_fish_completes(shell_options, typed, offered):
    script = f"tactus completion fish | source; complete -C 'tactus {typed}'"
    lines = subprocess.check_output(["fish", "--no-config", "-c", script], text=True, **shell_options).splitlines()
    assert lines[0].split("\t")[0] == offered


@pytest.mark.parametrize(
    "set_up",
    ["compinit -u -D; source <(tactus completion zsh)", "tactus completion zsh > _tactus; fpath+=$PWD; compinit -u -D"],
)
def test_zsh_completes(shell_options, set_up):
    zsh = pexpect.spawn("zsh", ["-f"], encoding="utf-8", timeout=PATIENCE, **shell_options)
    zsh.sendline(f"PS1='ready$((6 * 7))'; setopt prompt_subst; autoload compinit; {set_up}")
    zsh.expect("ready42")
    zsh.sendline('tactus() { echo "last=<${@[-1]}>" }')
    for typed, offered in UNIQUE_COMPLETIONS:
        zsh.expect("ready42")
        zsh.sendline(f"tactus {typed}\t")
        zsh.expect(r"last=<([^$]*?)>")
        assert zsh.match[1] == offered
    zsh.close()


def test_the_man_page_renders_without_a_warning(lab):
    page = lab.folder / lab.write("tactus.1", lab.tactus("man").stdout)
    shown = subprocess.run(["groff", "-man", "-ww", "-Tutf8", "-P-cbou", page], capture_output=True, text=True)
    assert shown.stderr == "" and "tactus verify" in shown.stdout and "--stream NAME" in shown.stdout
