import json

import pytest

from navmsg.files.json_stream import JsonStream


@pytest.mark.parametrize("chunk", [5, 64, 1000])
def test_json_in_pieces_reads_as_json_does_it_whole(chunk):
    text = '{"a": 12.5e+3, "b": [1, {"c": "]"} ,22], "d": []}'
    stream = JsonStream(text[k : k + chunk] for k in range(0, len(text), chunk))
    members = {
        key: list(map(json.loads, stream.item_texts())) if stream.is_at_list() else stream.value()
        for key in stream.keys()  # noqa: SIM118
    }
    assert members == json.loads(text)
