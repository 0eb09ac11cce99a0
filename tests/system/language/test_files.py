"""Scripts, configuration and tables as people really save them."""

import pytest

SAVED_AS = {
    "utf-8": lambda text: text.encode(),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 big-endian": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-le"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "no last newline": lambda text: text.rstrip("\n").encode(),
    "trailing spaces": lambda text: text.replace("\n", " \n").encode(),
}

SCRIPT = """# Größe
FOR\trow\tIN READ_CSV("t.csv")
\t:HV:SET\t${row.µ}
\tPRINT $row, QUERY(":HV:UNIT?"), "5 µA – €"
DONE
PRINT READ_CONFIG("site.cfg").name
"""
CONFIG = 'name =\t"Zürich";\nnodes = ( { name = "HV"; address = "sim:hv.yaml"; }, );\n# the end\n'
SIMULATION = 'devices:\n  d:\n    dialogues:\n      - {q: "UNIT?", r: "°C"}\n'


@pytest.mark.parametrize("save", SAVED_AS.values(), ids=SAVED_AS)
def test_every_kind_of_file_reads_the_same(lab, save):
    for name, text in [("site.cfg", CONFIG), ("hv.yaml", SIMULATION), ("t.csv", "µ,name\n1.5,Ä\n")]:
        lab.write(name, save(text))
    assert lab.output(save(SCRIPT), "--config", "site.cfg") == ['{"µ": 1.5, name: "Ä"} °C 5 µA – €', "Zürich"]


@pytest.mark.parametrize("encoding, word", [("gbk", "电压"), ("shift_jis", "高電圧"), ("cp1251", "напряжение")])
def test_another_code_page_is_refused_outside_comments(lab, encoding, word):
    lab.write("t.csv", f"a,b\r1,{word}".encode(encoding))
    lab.write("a.sml", f"object: A ! {word}\nstate: X".encode(encoding))
    assert lab.output(f'PRINT "#" # {word}.'.encode(encoding), "a.sml") == ["#"]
    for script in [f'\nPRINT !1, "# {word}"', 'READ_CSV("t.csv")']:
        assert "line 2 is in an encoding other than" in lab.run(script.encode(encoding)).stderr


def test_a_stray_byte_leaves_the_rest_of_its_line_alone(lab):
    assert lab.output('PRINT "5 µA 电压'.encode() + b' \xb0C ----\x97\x97\x97\x97"') == ["5 µA 电压 °C ----————"]


@pytest.mark.parametrize("save", [SAVED_AS[name] for name in SAVED_AS if "unmarked" not in name])
def test_the_prompt_reads_the_same_from_a_pipe(lab, save):
    with open(lab.folder / lab.write("typed", save('IF 1 THEN\nPRINT "5 µA"\nENDIF\n1 + 1\n'))) as typed:
        assert lab.tactus("repl", stdin=typed).stdout == "5 µA\n2\n"


def test_a_binary_file_is_named_as_such(lab):
    assert "binary data" in lab.run(b"\x7fELF\x02\x01\x00\x00\x00\x00").stderr


def test_n2edms_configuration_works_unchanged(lab):
    lab.write(
        "conf_sequencer.cfg",
        """
        name = "sequencer - a n2EDM scheduler for SCPI commands";
        moduleName = "SEQUENCER";
        ipAddr = "127.0.0.1";
        cmdPort = 5025;
        dataPort = 50250;
        """,
    )
    done = lab.run("PRINT 1", "--config", "conf_sequencer.cfg")
    assert (done.returncode, done.stderr) == (0, "")


def test_configuration_values_are_read_in_full(lab):
    lab.write("sub/more.cfg", "big = 5000000000; // no line end")
    lab.write(
        "sub/a.cfg", '@include "more.cfg"\nmix = [1, 2.5, 0xFFFFFFFFFF, 7L, -3,]; on = TRUE; /* a\nb */ t = "a#" "b";'
    )
    assert lab.output('PRINT READ_CONFIG("sub/a.cfg")') == [
        '{big: 5000000000, mix: [1, 2.5, 1099511627775, 7, -3], on: 1, t: "a#b"}'
    ]


@pytest.mark.parametrize(
    "text, message",
    [
        ("\nname = “x”;", "site.cfg:2:8: error: “ (U+201C) is a typographic quote"),
        ('name = "x”;', "ends with a typographic quote"),
        ('nodes = ({ name = "HV"; gap = 0,5; });', "0,5 has a decimal comma"),
        ('nodes = ({ name = "HV"; gap = 20ms; });', 'goes in quotes: "20ms"'),
        ('nodes = (\n{ name = "HV";\n);', "expected } here, to close the { of line 2"),
        ('nodes = ({ name = "A"; }\n{ name = "B"; });', "site.cfg:2:1: error"),
        ('name "x";', "site.cfg:1:6: error: expected a name and = before this text"),
        ('plugins = [1 "x"];', "expected a comma before this text"),
        ("cmdPort = 5000000000;", "from 0 to 65535, not 5000000000"),
        ('cmdPort = "5025";', "a number, without quotes"),
        ("cmdPort = 1;\ncmdPort = 2;", "given twice"),
        ('nodes = ({ address = "tcp://a:1"; });', "needs a name"),
        ('nodes = ({ name = "A"; }, { name = "A"; });', "defined twice"),
        ('nodes = ({ name = "A"; limits = ({ command = "V"; maxx = 1; }); });', "neither min nor max"),
        ('nodes = ({ name = "A"; limits = ({ command = "V"; min = 2; max = 1; }); });', "min is above max"),
        ('nodes = ({ name = "A"; limits = ({ command = "V 5"; max = 1; }); });', "not the header of a command"),
        ('nodes = ({ name = "A"; limits = { command = "V"; max = 1; }; });', "limits must be a list"),
        ('@include "site.cfg"', "does a file include itself?"),
        ("a = " + "(" * 100000, "nested deeper than the limit"),
    ],
    ids=lambda value: value[:30],
)
def test_bad_configuration_is_refused_with_its_cause(lab, text, message):
    done = lab.run("PRINT 1", "--config", lab.write("site.cfg", text.encode()))
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr


def test_an_unknown_key_gets_a_warning_with_the_nearest(lab):
    done = lab.run(
        "PRINT 1", "--config", lab.write("site.cfg", 'cmdport = 1;\nnodes = ({ name = "A"; adress = "x"; });')
    )
    assert done.returncode == 0
    assert (
        "did you mean cmdPort?" in done.stderr
        and "site.cfg:2:24: warning" in done.stderr
        and "did you mean address?" in done.stderr
    )


def test_paths_start_at_their_file_and_node_keeps_the_limits(lab):
    lab.write("site/hv.yaml", SIMULATION)
    lab.write(
        "site/site.cfg", 'nodes = ({ name = "HV"; address = "sim:hv.yaml"; limits = ({ command = "V"; max = 1; }); });'
    )
    assert lab.output('PRINT QUERY(":HV:UNIT?")', "--config", "site/site.cfg") == ["°C"]
    assert "limit" in lab.run(":HV:V 2", "--config", "site/site.cfg", "--node", "HV=sim:site/hv.yaml").stderr
