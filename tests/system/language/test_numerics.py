"""The library's numbers against NumPy, Python's decimal and struct."""

import json
import random
import struct
from decimal import Decimal

import numpy as np
import pytest


def evaluate(lab, *expressions):
    return [json.loads(line) for line in lab.output("".join(f"PRINT {one}\n" for one in expressions))]


@pytest.mark.parametrize("size", [1, 2, 3, 8, 12, 97, 1024, 1001])
def test_fft(lab, size):
    re, im = np.random.default_rng(size).normal(size=(2, size))
    ours = evaluate(lab, f"VALUES(FFT({re.tolist()}, {im.tolist()}))")[0]
    assert np.array(ours[0]) + 1j * np.array(ours[1]) == pytest.approx(np.fft.fft(re + 1j * im), abs=1e-11)


def test_statistics(lab):
    x = np.random.default_rng(1).normal(1e6, 1, 500)
    calls = {
        "MEAN({})": x.mean(),
        "STDDEV({})": x.std(ddof=1),
        "MEDIAN({})": np.median(x),
        "RMS({})": np.sqrt((x * x).mean()),
        "PERCENTILE({}, 12.5)": np.percentile(x, 12.5),
        "SEM({})": x.std(ddof=1) / np.sqrt(500),
        "ARGMAX({})": x.argmax(),
    }
    assert evaluate(lab, *[call.format(x.tolist()) for call in calls]) == pytest.approx(list(calls.values()), rel=1e-10)


@pytest.mark.parametrize("weighted", [False, True])
def test_line_fit(lab, weighted):
    generator = np.random.default_rng(2)
    x, errors = np.arange(40.0), generator.uniform(0.5, 2, 40)
    y = 3 * x - 7 + generator.normal(0, errors)
    line, covariance = np.polyfit(x, y, 1, w=1 / errors if weighted else None, cov="unscaled" if weighted else True)
    arguments = ", ".join(str(one.tolist()) for one in ([x, y, errors] if weighted else [x, y]))
    assert evaluate(lab, f"VALUES(FIT_LINE({arguments}))")[0][:4] == pytest.approx(
        [*line, *np.sqrt(np.diag(covariance))], rel=1e-9
    )


def test_allan_deviation(lab):
    y = np.random.default_rng(3).normal(30e6, 1e-3, 300)
    for m in [1, 7, 150]:
        means = np.convolve(y - y[0], np.ones(m) / m, "valid")
        assert evaluate(lab, f"ALLAN({y.tolist()}, {m})")[0] == pytest.approx(
            np.sqrt(np.mean((means[m:] - means[:-m]) ** 2) / 2), rel=1e-9
        )


def test_sweeps_give_the_decimals_a_person_means(lab):
    generator = random.Random(4)
    calls, expected = [], []
    for _ in range(500):
        scale = Decimal(10) ** generator.randint(-25, 6)
        start, step = (
            generator.randint(-(10**6), 10**6) * scale,
            generator.choice([-1, 1]) * generator.randint(1, 999) * scale,
        )
        points = [start + index * step for index in range(generator.randint(1, 30))]
        calls.append(f"SWEEP({start}, {points[-1]}, {abs(step)})")
        expected.append([float(point) for point in points])
    assert evaluate(lab, *calls) == expected


@pytest.mark.parametrize("order, mark", [("", ">"), ("le", "<")])
def test_packing(lab, order, mark):
    for name, code, values in [
        ("int8", "b", [-128, 127]),
        ("uint16", "H", [0, 65535]),
        ("int32", "i", [-(2**31), 5]),
        ("int64", "q", [-(2**63), -1]),
        ("uint64", "Q", [2**63, 1]),
        ("float32", "f", [1.5, -0.25]),
        ("float64", "d", [0.1, -1e300]),
    ]:
        packed = list(struct.pack(f"{mark}2{code}", *values))
        ours = evaluate(lab, f'PACK({values}, "{name}{order}")', f'UNPACK({packed}, "{name}{order}")')
        assert ours == [packed, values]
