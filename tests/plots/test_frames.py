"""Frames are packed without loss, and what they share is stored once."""

import json

import plotly.graph_objects as go

from opfcore.plots.frames import pack_frames


def test_a_pack_holds_what_is_shared_once_and_each_distinct_value_once():
    def frame(colour, **layout):
        trace = {"x": [1, 2], "marker": {"color": colour, "size": 9}}
        return {"data": [trace], "layout": layout}

    pack = json.loads(
        pack_frames({"a": frame([1, 2]), "b": frame([3, 4], t=1), "c": frame([1, 2])})
    )
    assert pack["keys"] == ["a", "b", "c"]
    assert pack["shared"] == frame(None, t=None)
    assert pack["changes"] == [
        {"place": ["data", 0, "marker", "color"], "values": [[1, 2], [3, 4]], "taken": [0, 1, 0]},
        {"place": ["layout", "t"], "values": [None, 1], "taken": [0, 1, 0]},
    ]


def test_frames_with_different_numbers_of_traces_are_kept_whole():
    frames = {str(count): go.Figure([go.Scatter(x=[1])] * count) for count in (1, 2)}
    (change,) = json.loads(pack_frames(frames))["changes"]
    assert (change["place"], [len(data) for data in change["values"]]) == (["data"], [1, 2])
