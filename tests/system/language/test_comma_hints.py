"""A hint about a comma in a number must not change that number by a factor of 1000."""

import pytest

BOTH = "write 1000 if the comma marks thousands, or 1.000 if it is a decimal comma"


@pytest.mark.parametrize(
    "written, hint",
    [
        ("1,000", BOTH),
        ("1,000,000", "write 1000000"),
        ("1,000.5", "write 1000.5"),
        ("0,125", "write 0.125"),
        ("1,25", "write 1.25"),
        ("1234,567", "write 1234.567"),
    ],
)
def test_configurations_scripts_and_parameters_give_every_reading(lab, written, hint):
    lab.write("a.cfg", f"max = {written};")
    assert hint + "\n" in lab.run('READ_CONFIG("a.cfg")').stderr
    assert hint + "\n" in lab.run(f"SET top = {written}").stderr
    assert hint + "\n" in lab.run("PARAM top = 1\nPRINT $top", "-D", f"top={written}").stderr


def test_lists_and_texts_give_both_readings(lab):
    assert BOTH in lab.run("PRINT [1,000, 2,000]").stderr
    assert 'if it marks thousands, use REPLACE(text, ",", "")' in lab.run('PRINT NUMBER("1,000")').stderr
