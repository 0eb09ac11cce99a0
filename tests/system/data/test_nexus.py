"""A run's file against the rules of NeXus's base class NXdata."""

import h5py
import numpy
import pytest

STREAMS = {
    "scalars": ('{note: "a", v_errors: 0.1, v: 1, wave: [1, 2], i: 2}', ["v", "i"], ["time_ns"]),
    "waves": ('{note: "a", a: [1, 2, 3], short: [1], b: [4, 5, 6]}', ["a", "b"], ["time_ns", "."]),
    "renamed": ('{"1/f": 1}', ["_1_f"], ["time_ns"]),
    "notes": ('{note: "a"}', [], []),
    "ragged": ("{wave: RANGE($n)}", [], []),
    "empty": ("{}", [], []),
}


def record(lab, names):
    rows = "".join(f'RECORD("{name}", {STREAMS[name][0]})\n' for name in names)
    lab.output(f"BEGIN_RUN()\nFOR n IN [1, 2]\n{rows}DONE")
    return h5py.File(lab.folder / "tactus-data/run000001/run000001.nxs")


def test_each_nxdata_names_its_signals_and_an_axis_for_each_dimension(lab):
    with record(lab, STREAMS) as file:
        for name, (_, signals, axes) in STREAMS.items():
            group = file["entry/streams"][name]
            assert group["time_ns"].shape == (2,)
            if not signals:
                assert dict(group.attrs) == {"NX_class": "NXcollection"}
                continue
            assert group.attrs["NX_class"] == "NXdata"
            assert [group.attrs["signal"], *group.attrs.get("auxiliary_signals", [])] == signals
            assert len({group[signal].shape for signal in signals}) == 1
            assert group.attrs["axes"].tolist() == axes and group[signals[0]].ndim == len(axes)
            assert group.attrs["time_ns_indices"] == 0 and isinstance(group.attrs["time_ns_indices"], numpy.integer)


@pytest.mark.parametrize("names, end", [(["notes", "waves"], "/entry/streams/waves"), (["notes"], "/entry")])
def test_the_defaults_lead_to_something_to_plot(lab, names, end):
    with record(lab, names) as group:
        while "default" in group.attrs:
            group = group[group.attrs["default"]]
        assert group.name == end
