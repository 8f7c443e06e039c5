"""The released vectors stay as they are."""

import gzip
import json

import pytest

import navmsg
from navmsg.firmware.cases import Case, agrees
from navmsg.firmware.vectors import make_cases, released_cases
from tools.freeze_vectors import FROZEN


def test_every_builtin_spec_is_frozen():
    versions = {f"{spec.name}.v{spec.version}.json.gz" for spec in navmsg.builtin_specs()}
    assert versions == {path.name for path in FROZEN.iterdir()}


@pytest.mark.parametrize("path", sorted(FROZEN.iterdir()), ids=lambda path: path.name)
def test_no_released_spec_drifts(path):
    frozen = json.loads(gzip.decompress(path.read_bytes()))
    spec = navmsg.load_spec(frozen["spec"]["name"])
    assert spec.fingerprint == frozen["spec"]["fingerprint"]
    today = {case.request: case.reply for case in released_cases(spec)}
    if any(case["request"] not in today for case in frozen["cases"]):  # frozen with further cases
        today = {case.request: case.reply for case in make_cases(spec)}
    for case in (Case(**case) for case in frozen["cases"]):
        assert agrees(case, today[case.request]), case.name
