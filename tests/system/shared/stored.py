"""Reads a data folder without Tactus, as docs/reference/formats.md describes it."""

import csv
import io
import json
import sqlite3
import struct

import numpy
from process import pauses


def read_fixed(path):
    """The header and the rows of a data file that holds only numbers."""
    with open(path, "rb") as file:
        assert file.readline() == b"tactus stream 1\n"
        header = json.loads(file.readline())
        assert file.tell() % 8 == 0
        return header, numpy.fromfile(file, [(field["name"], field["type"]) for field in header["fields"]])


def sql(folder, query):
    connection = sqlite3.connect(f"file:{folder}/history.sqlite?mode=ro", uri=True)
    try:
        return connection.execute(query).fetchall()
    finally:
        connection.close()


def bits(numbers):
    return [struct.pack("<d", number) for number in numbers]


def table(lab, *arguments):
    """The rows of a command's CSV, as dictionaries."""
    done = lab.tactus(*arguments)
    assert done.returncode == 0, done.stderr
    return list(csv.DictReader(io.StringIO(done.stdout, newline="")))


def column(lab, stream, field, *arguments):
    return [row[field] for row in table(lab, "export", "--stream", stream, *arguments)]


def outcomes(lab, *arguments):
    return {int(row["run"]): row["outcome"] for row in table(lab, "runs", "--format", "csv", *arguments)}


def until(condition):
    """For what other threads write to the disk, which no event announces."""
    for _ in pauses():
        if condition():
            return
    raise AssertionError("it never came about")
