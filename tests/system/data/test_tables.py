"""READ_CSV."""

import pytest

TABLE = '[{v: 1.5, name: "a"}, {v: -2, name: "b c"}]'


@pytest.mark.parametrize(
    "text, printed",
    [
        ("v,name\n1.5,a\n-2,b c\n", TABLE),
        ("v;name\n1,5;a\n-2;b c\n", TABLE),
        ("v\tname\n1,5\ta\n-2\tb c\n", TABLE),
        ("sep=|\nv|name\n1.5|a\n-2|b c\n", TABLE),
        ('Calibration, March\n\n# a comment\n"v", "name",note\n1.5,a,\n', '[{v: 1.5, name: "a", note: nan}]'),
        ("Calibration;\n;\nv;name\n1,5;a\n;\n-2;b c\n", TABLE),
        ('v,name,\n"1,5",a,\n-2,"b c",\n', TABLE),
        ('name\n"say ""hi"",\nthen go"\n', r'[{name: "say \"hi\",\nthen go"}]'),
        ("1,2\n3,\n", "[[1, 2], [3, nan]]"),
        ("v\n1\nn/a\n", '[{v: "1"}, {v: "n/a"}]'),
    ],
)
def test_tables(lab, text, printed):
    lab.write("t.csv", text)
    assert lab.output('PRINT READ_CSV("t.csv")') == [printed]


@pytest.mark.parametrize(
    "text, message",
    [
        ("a,b\n1,2\n3\n4,5\n", "t.csv:3: this row has 1 cell, but the table has 2 columns"),
        ("volts\n1,5\n2,5\n", "decimal commas"),
        ('a,b\n"1,234",2\n', "could be a decimal comma or a thousands separator"),
        ("a;b\n1.234,5;2\n", "thousands separator"),
        ("a;b\n1.5;2,5\n", "write all numbers in one way"),
        ("a,b\n1,2\n\na,b\n3,4\n", "the header is repeated"),
        ("a,a\n1,2\n", "two columns are named"),
        ('a,b\n1,"2\n', "t.csv:2: a quote is never closed"),
    ],
)
def test_an_ambiguous_table_is_refused(lab, text, message):
    lab.write("t.csv", text)
    done = lab.run('PRINT READ_CSV("t.csv")')
    assert done.returncode == 1 and message in done.stderr


def test_options_settle_an_ambiguous_table(lab):
    lab.write("t.csv", "volts\n1,234\n")
    assert lab.output('PRINT READ_CSV("t.csv", {separator: ";", decimal: ","})') == ["[{volts: 1.234}]"]


def test_a_cell_that_turns_a_column_of_numbers_into_text_is_named(lab):
    lab.write("t.csv", "volts,label\n1,a\n(2),b\n3,4\n")
    done = lab.run('PRINT READ_CSV("t.csv")[0]')
    assert done.stdout == '{volts: "1", label: "a"}\n'
    assert done.stderr == 'tactus: warning: t.csv:3: "(2)" is no number, so all of column 1 is read as text\n'


def read(lab, text, options="{}"):
    lab.write("t.csv", text.encode())
    return lab.run(f'PRINT READ_CSV("t.csv", {options})')


def assert_read_silently(lab, text, printed, options="{}"):
    done = read(lab, text, options)
    assert (done.stdout, done.stderr) == (printed + "\n", "")


@pytest.mark.parametrize(
    "text, printed",
    [
        ('id,v\n"0012",1\n"1E10",2\n', '[{id: "0012", v: 1}, {id: "1E10", v: 2}]'),
        ('"id";"v"\n"12";1,5\n"";2\n', '[{id: "12", v: 1.5}, {id: "", v: 2}]'),
        ('"7",1\n"8",2\n', '[["7", 1], ["8", 2]]'),
        ('id v\n"0012" 1\n', '[{id: "0012", v: 1}]'),
        ('id,name\n"0012",a\n', '[{id: "0012", name: "a"}]'),
        ('version;v\n"1.10";2,5\n', '[{version: "1.10", v: 2.5}]'),
        ('part,v\n"100 200",1\n', '[{part: "100 200", v: 1}]'),
        ('"a","b"\n"12","1E10"\n"0.5",\n', "[{a: 12, b: 10000000000}, {a: 0.5, b: nan}]"),
        ('a,b\n"12","1.5"\n', "[{a: 12, b: 1.5}]"),
        ('a,b\n"1,5",1\n"2",2\n3,3\n', "[{a: 1.5, b: 1}, {a: 2, b: 2}, {a: 3, b: 3}]"),
        ('a,b\n"5",1\n6,"NAN"\n', "[{a: 5, b: 1}, {a: 6, b: nan}]"),
    ],
)
def test_quotes_make_text_where_they_set_a_column_apart(lab, text, printed):
    assert_read_silently(lab, text, printed)


CURVE = "[{T: 4.2, R: 1500.5}, {T: 77, R: 210}]"


@pytest.mark.parametrize(
    "text, printed",
    [
        ("T   R\n4.2   1500.5\n77    210\n", CURVE),
        ("T R\n4.2 1500.5\n77 210", CURVE),
        ("    T       R \n  4.2  1500.5 \n  # warm\n\n   77     210 \n", CURVE),
        ("T\t\tR\n4.2\t1500.5\n77 \t 210\n", CURVE),
        ("T\t\tR\n4.2\t\t1500.5\n77\t\t210\n", CURVE),
        ("T R\n4.2\t1500.5\n77\t210\n", CURVE),
        ("T\tR\n4.2   1500.5\n77   210\n", CURVE),
        ("T   R\n4,2   1500,5\n77,0   210,0\n", CURVE),
        ("T\u00a0\u00a0R\n4.2\u00a0\u00a01500.5\n77 \u00a0210\n", CURVE),
        ("Curve of sensor 7, in March\n\nT    R\n---  ------\n4.2  1500.5\n77   210\n", CURVE),
        ("Calibration curve\n\nT R\nK Ohm\n4.2 1500.5\n77 210\n", CURVE),
        ("T,\tR\n4.2,\t1500.5\n77,\t210\n", CURVE),
        (" 0.42D+01 -1.5E+03\n 0.77D+02 -nan\n", "[[4.2, -1500], [77, nan]]"),
        ("1 2\t3\n4 5\t6\n", "[[1, 2, 3], [4, 5, 6]]"),
        ("T (K) R [Ohm]\n4.2 1500\n", '[{"T (K)": 4.2, "R [Ohm]": 1500}]'),
        ("cold plate   heater power\n4.2   1\n", '[{"cold plate": 4.2, "heater power": 1}]'),
        ("when   T\n2030-01-31 12:00   4.2\n", '[{when: "2030-01-31 12:00", T: 4.2}]'),
        ("v     name\n1.5   a\n-2    b c\n", TABLE),
        ('v name\n1.5 a\n-2 "b c"\n', TABLE),
        ("node  state\nHV    ramping up\n", '[{node: "HV", state: "ramping up"}]'),
        # These only look as if they were aligned.
        ("full name\nAda Lovelace\n", '[{"full name": "Ada Lovelace"}]'),
        ("label\nrun 1\nrun 2\n", '[{label: "run 1"}, {label: "run 2"}]'),
        ("a\tb\tc\n1\t\t3\n\t5\t6\n", "[{a: 1, b: nan, c: 3}, {a: nan, b: 5, c: 6}]"),
        ("id,pins\n1,1 2 3\n2,4 5 6\n", '[{id: 1, pins: "1 2 3"}, {id: 2, pins: "4 5 6"}]'),
    ],
)
def test_aligned_tables(lab, text, printed):
    done = read(lab, text)
    assert done.stdout == printed + "\n", done.stderr


@pytest.mark.parametrize("units", ["K,Ohm", "[K],(whatever)", "°C,kΩ", ",mV/K", "1/s,m s^-2", "-,counts", "K,a.u."])
def test_a_row_of_units_is_skipped(lab, units):
    text = f"T,R\n{units}\n4.2,1500.5\n77,210\n"
    done = read(lab, text)
    assert done.stdout == CURVE + "\n" and "t.csv:2: this row is taken for units" in done.stderr
    assert_read_silently(lab, text, CURVE, "{dataLine: 3}")


@pytest.mark.parametrize(
    "text, printed",
    [
        ("v,ok\n#N/A,yes\n", '[{v: "#N/A", ok: "yes"}]'),
        ("2030-01-30,on\n2030-01-31,off\n", '[["2030-01-30", "on"], ["2030-01-31", "off"]]'),
        ("ch,range\nA,V\nB,10\nC,mV\n", '[{ch: "A", range: "V"}, {ch: "B", range: "10"}, {ch: "C", range: "mV"}]'),
    ],
)
def test_a_row_of_data_is_not_taken_for_a_comment_or_a_heading(lab, text, printed):
    assert_read_silently(lab, text, printed)


@pytest.mark.parametrize(
    "text, printed, warning",
    [
        ("", "[]", "t.csv is empty"),
        ("\ufeff\n# nothing yet\n,,\n", "[]", "t.csv is empty"),
        ("T,R\n", "[]", "t.csv has a header but no rows"),
        ("T\nfurlongs\n1\n", '[{T: "furlongs"}, {T: "1"}]', "if it holds units or notes, pass {dataLine: 3}"),
        ("by,me\nlow,high\n1,2\n", '[{by: "low", me: "high"}, {by: "1", me: "2"}]', "{headerLine: 2}"),
        ("v\nN/A\n1\n", '[{v: "N/A"}, {v: "1"}]', 't.csv:2: "N/A" is no number'),
        ("v\n-\n1\n", '[{v: "-"}, {v: "1"}]', "if this row holds units, pass {dataLine: 3}"),
        ("a,1\nTotal,1\n", '[["a", 1], ["Total", 1]]', "t.csv:2: this row seems to be a total"),
        ("v\n5 V\n1\n", '[{v: "5 V"}, {v: "1"}]', "t.csv:2:"),
        ('"id"\n"0012"\n', "[{id: 12}]", '"0012" is read as the number 12; pass {text: ["id"]}'),
        ('id\n"0012"\n13\n', '[{id: "0012"}, {id: "13"}]', '"0012" is in quotes'),
        ("9007199254740993\n", "[[9007199254740992]]", "pass {text: [0]} to keep its digits"),
    ],
)
def test_a_doubtful_table_gets_one_warning(lab, text, printed, warning):
    done = read(lab, text)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (0, printed + "\n", 1)
    assert warning in done.stderr


@pytest.mark.parametrize(
    "text, options, printed",
    [
        ("id,v\n0012,1\n", '{text: ["id"]}', '[{id: "0012", v: 1}]'),
        ("id;v\n1.234,5;1.5\n", '{text: "id"}', '[{id: "1.234,5", v: 1.5}]'),
        ("0012,1\n", "{text: [0]}", '[["0012", 1]]'),
        ('id,v\n"0012",1\nn/a,2\n', '{numbers: ["id"]}', "[{id: 12, v: 1}, {id: nan, v: 2}]"),
        ("T,R\ncold,hard\n4.2,1500.5\n77,210\n", "{dataLine: 3}", CURVE),
        ('run,5\n"\nT,R\nK,Ohm\n4.2,1500.5\n77,210\n', "{headerLine: 3, dataLine: 5}", CURVE),
        ("nm,300\n400,1\n", "{headerLine: 1}", '[{nm: 400, "300": 1}]'),
        ("a,b\nc,d\n", "{headerLine: 0}", '[["a", "b"], ["c", "d"]]'),
        ("a title\n1  2\n", "{headerLine: 0, dataLine: 2}", "[[1, 2]]"),
        ("1   2\n3   4\n", '{separator: " "}', "[[1, 2], [3, 4]]"),
        ("a b c\n1  3\n", '{separator: " "}', "[{a: 1, b: nan, c: 3}]"),
        ("run name\nrun 1\n", '{separator: ","}', '[{"run name": "run 1"}]'),
    ],
)
def test_options(lab, text, options, printed):
    assert_read_silently(lab, text, printed, options)


@pytest.mark.parametrize(
    "text, options, message",
    [
        ("a  b  c\n1  2  3\n4     6\n7  8  9\n", "{}", "t.csv:3: this row has 2 cells, but the table has 3 columns"),
        ("name     v\nwire 1   5\nwire 2\nwire 3   6\n", "{}", "t.csv:3: this row has 1 cell"),
        ("time v\n2030-01-31 12:00 4\n", "{}", "t.csv:2: this row has 3 cells"),
        ("volts\n1 234\n", "{}", "thousands separator"),
        ("a   b\n1\u00a0234   5\n", "{}", "thousands separator"),
        ("serial,v\n1,2\n", '{text: ["seriel"]}', "did you mean serial?"),
        ("1,2\n", "{text: [2]}", "no column with the index 2"),
        ("v\n1\nhigh\n", '{numbers: ["v"]}', 't.csv:3: "high" is no number'),
        ("v\n1\n", '{numbers: "v", text: 0}', "both as text and as numbers"),
        ("\nv\n1\n", "{headerLine: 1}", "it is empty or a comment"),
        ("v\n1\n", "{headerLine: 2, dataLine: 2}", "greater than headerLine"),
        ("v\n1\n", '{seperator: ";"}', "did you mean separator?"),
        ("v\n1\n", "{text: [-1]}", "option text needs a list"),
    ],
)
def test_what_does_not_fit_is_refused(lab, text, options, message):
    done = read(lab, text, options)
    assert done.returncode == 1 and message in done.stderr


@pytest.mark.parametrize("title", ["Probe calibration", "Probe 7", "Calibration of the probe", "Probe\nin March"])
@pytest.mark.parametrize("options", ["{}", "{dataLine: 5}", "{headerLine: 3}"])
def test_a_title_above_an_aligned_header_with_units_is_skipped(lab, title, options):
    title += "" if "\n" in title else "\n# a comment"
    done = read(lab, title + "\nT   R\nK   Ohm\n4.2   1500.5\n77   210\n", options)
    assert done.stdout == CURVE + "\n", done.stderr


def test_the_warning_about_units_under_a_second_row_of_names_gives_the_right_options(lab):
    text = "Probe,calibration\nT,R\nK,Ohm\n4.2,1500.5\n77,210\n"
    assert "pass {headerLine: 2, dataLine: 4}" in read(lab, text).stderr
    assert_read_silently(lab, text, CURVE, "{headerLine: 2, dataLine: 4}")


NOTES = "ch   gain   offset   note\n1    1.0    2        ok\n{}\n3    1.2    4        ok\n"


@pytest.mark.parametrize(
    "text, message",
    [
        (NOTES.format("2    1.1             bad cable"), 't.csv:3: this row has nothing in column "offset"'),
        (NOTES.format("2    1.1             bad  cable"), 't.csv:3: this row has nothing in column "offset"'),
        (NOTES.format("2           3        12 turns"), 't.csv:3: this row has nothing in column "gain"'),
        ("name     v   w\ncable    1   2\nwire 2   5\nplug     3   4\n", 'nothing in column "w"'),
        ("1   2.5   ok\n2         no go\n3   3.5   ok\n", "t.csv:2: this row has nothing in column 2"),
    ],
)
def test_words_do_not_fill_a_blank_column(lab, text, message):
    done = read(lab, text)
    assert done.returncode == 1 and message in done.stderr


@pytest.mark.parametrize(
    "text, printed",
    [
        ('ch  v   note\n1   2   ok\n2   ""  no go\n', '[{ch: 1, v: 2, note: "ok"}, {ch: 2, v: nan, note: "no go"}]'),
        ("a   b   c\n1   2   3\n1.5   2.5   3.5\n", "[{a: 1, b: 2, c: 3}, {a: 1.5, b: 2.5, c: 3.5}]"),
        ("    a     b\n    1     2\n-1000 -2000\n", "[{a: 1, b: 2}, {a: -1000, b: -2000}]"),
        ("temperature   v\n4 5\n", "[{temperature: 4, v: 5}]"),
        ("T   R   n\n4.2   1500 1\n", "[{T: 4.2, R: 1500, n: 1}]"),
        ("month,hour\n01,08\n", "[{month: 1, hour: 8}]"),
        ("Date,time\n010230,0830\n", "[{Date: 10230, time: 830}]"),
        ("v\n0012\n01.5\n", "[{v: 12}, {v: 1.5}]"),
        ('"a";"b"\n"4,2";"1,500"\n', "[{a: 4.2, b: 1.5}]"),
    ],
)
def test_ragged_columns_and_padded_numbers_need_no_warning(lab, text, printed):
    assert_read_silently(lab, text, printed)


def test_a_bare_number_that_loses_its_zeros_is_named(lab):
    text = "serial  gain\n0012    1.5\n"
    assert 't.csv:2: "0012" is read as the number 12; pass {text: ["serial"]}' in read(lab, text).stderr
    assert_read_silently(lab, text, "[{serial: 12, gain: 1.5}]", '{numbers: "serial"}')
