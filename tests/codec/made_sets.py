"""Specs and sets for the tests of the codec."""

import numpy as np
import pytest
from hypothesis import strategies as st

import navmsg
from navmsg.geo.time import WEEK
from tests.gnss import HOUR
from tests.helpers import two_message_spec

TOE = 2300 * WEEK + 12 * HOUR
FRAMED_SPECS = [spec for spec in navmsg.builtin_specs() if not spec.back_to_back]
"""Those whose frames can be found and checked."""


def _for_each(specs):
    return pytest.mark.parametrize(
        "spec", [*specs, two_message_spec()], ids=lambda spec: f"{spec.name}-{len(spec.messages)}"
    )


every_spec = _for_each(navmsg.builtin_specs())
every_framed_spec = _for_each(FRAMED_SPECS)


def raw_sets(spec):
    """A Hypothesis strategy: sets of any kind and place, with any integers that can be sent."""

    def of_layout(layout):
        ranges = {name: st.integers(*field.raw_range) for name, field in layout.fields.items()}
        pages = (message.page for message in layout.messages if message.page)
        ranges |= {
            page.field: st.sampled_from(page.values) for page in pages if page.field in ranges
        }
        given = {"place": layout.place} if layout.place > 1 else {}
        raws = st.fixed_dictionaries(ranges).filter(lambda raw: not layout.is_absent(raw))
        return raws.map(lambda raw: navmsg.ParameterSet(spec, raw, layout.kind.name, given))

    layouts = [layout for kind in spec.places if kind != "other" for layout in spec.places[kind]]
    return st.one_of(map(of_layout, layouts))


def random_set(spec, seed=0, **fixed):
    rng = np.random.default_rng(seed)
    raw = {
        name: int(rng.integers(*field.raw_range, endpoint=True))
        for name, field in spec.fields.items()
    }
    return navmsg.ParameterSet(spec, raw | fixed)


def frame_bits(parameter_set):
    """Each frame of a set as an array of bits."""
    frames = zip(
        parameter_set.spec.frames(parameter_set), parameter_set.layout.messages, strict=True
    )
    return [np.array(list(f"{frame:0{message.bits}b}"), np.uint8) for frame, message in frames]


def content(parameter_set):
    """What two copies of a set share, whenever they were sent."""
    return (
        parameter_set.reference_time if "time_of_week" in parameter_set.values else None,
        parameter_set.healthy,
        [parameter_set.raw[name] for name in parameter_set.layout.steady_fields],
    )
