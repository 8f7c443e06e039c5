"""The HTML interface document: its equations, drawings, links and words."""

import re
from functools import cache
from xml.etree import ElementTree

import numpy as np
import pytest

import navmsg
from navmsg.firmware import document
from navmsg.firmware.glossary import description_of
from navmsg.firmware.reference import merged_values, reference_state
from navmsg.firmware.samples import sample_sets
from navmsg.firmware.typesetting.equations import typeset
from navmsg.firmware.vectors import requirements_of
from navmsg.meanings import almanac
from navmsg.models.encke import plain as encke
from tests.firmware.printed_equations import computed

ELLIPSES = ["gps-lnav", "gps-cnav", "leo-kepler22", "leo-kepler18-rates", "leo-kepler-rac"]
ELLIPSES += ["leo-equinoctial22", "beidou-d2"]


@cache
def page(name):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(document, "requirements_of", lambda spec: [])  # it makes all the cases
        return document.html_document(navmsg.load_spec(name))


def section(name, title):
    return page(name).split(f" {title}</h2>")[1].split("<h2")[0]


def example(name):
    """The spec, the values, the time and the intermediate values of the worked example."""
    spec = navmsg.load_spec(name)
    values = merged_values(sample_sets(spec))
    (t,) = re.findall(r"At t = (\S+) s", page(name))
    table = page(name).split("Intermediate quantity<")[1].split("</table>")[0]
    rows = re.findall(r"<td>(.*?)(?: \(.*\))?</td>\n<td>(.*)</td>", table)
    noted = {symbol: np.array(numbers.split(","), float) for symbol, numbers in rows}
    return spec, values, float(t), noted


def assert_is_state(position, velocity, spec, values, t):
    state = reference_state(spec, values, t)
    assert position == pytest.approx(state.position, abs=1e-4, rel=0)
    assert velocity == pytest.approx(state.velocity, abs=1e-7, rel=0)


@pytest.mark.parametrize("name", ELLIPSES)
def test_the_typeset_equations_give_the_state_and_the_intermediate_values(name):
    spec, values, t, noted = example(name)
    constants = {"GM": spec.constants["gm"], "ωe": spec.constants["earth_rate"]}
    found = computed(
        section(name, "User algorithm"), values | constants | {"t": t, "V": values["validity"]}
    )
    position, velocity = ([found[prefix + axis] for axis in "xyz"] for prefix in ("", "v"))
    assert_is_state(position, velocity, spec, values, t)
    shared = noted.keys() & found.keys()
    assert len(shared) >= 7
    for symbol in shared:
        turns = (noted[symbol].item() - found[symbol]) / (2 * np.pi)
        assert turns == pytest.approx(round(turns) if symbol in "MEfuΩ" else 0, abs=1e-8), symbol


def test_the_typeset_quintic_and_corrections_give_the_state():
    spec, values, t, noted = example("leo-dynamic-lite")
    known = {symbol.replace("_", ""): value for symbol, value in noted.items()}
    del known["rp"], known["vp"]
    found = computed(page(spec.name), values | known | {"t": t, "V": values["validity"]})
    assert_is_state(found["r"], found["v"], spec, values, t)


def test_the_typeset_cubic_gives_the_deviation():
    spec, _, t, noted = example("leo-pnt")
    known = {symbol.replace("_", ""): noted[symbol] for symbol in ("d_a", "w_a", "d_b", "w_b", "h")}
    # The example's time is at the end of a step, so a time within the step is checked too.
    steps = section(spec.name, "User algorithm").split("The sum.")[1]
    h = known["h"].item()
    for share in (0.3, 1.0):
        inner = {}
        encke.TRACED(
            merged_values(sample_sets(spec)), spec.constants, t - h + share * h, inner.update
        )
        found = computed(steps, known | {"σ": share})
        assert found["d"] == pytest.approx(inner["d (m)"], abs=1e-9)
        assert found["w"] == pytest.approx(inner["w (m/s)"], abs=1e-12)


@pytest.mark.parametrize(
    ("name", "states"), [("leo-pnt", almanac.leo_states), ("gps-lnav-full", almanac.kepler_states)]
)
def test_the_typeset_almanac_gives_its_state(name, states):
    terms = {"ex": 0.01, "ey": -0.02, "u0": 2.0, "delta_n": 1e-7, "n_dot": 1e-12, "e": 0.02}
    terms |= {"i0": 1.7, "node0": -1.0, "node_dot": 1e-8, "perigee": 1.0, "m0": 4.0}
    terms |= {"a": 7e6, "sqrt_a": 0.0} if name == "leo-pnt" else {"a": 0.0, "sqrt_a": 5153.0}
    terms["time_of_week"] = 4096.0
    earth, t = almanac.Earth(3.986e14, 7.292e-5), 12_345.0
    found = computed(section(name, "Almanac"), terms | {"μ": earth.gm, "ωe": earth.rate, "t": t})
    (position,), (velocity,) = states(terms, earth, np.array([t]))
    assert [found[axis] for axis in "xyz"] == pytest.approx(position, abs=1e-4, rel=0)
    assert [found["v" + axis] for axis in "xyz"] == pytest.approx(velocity, abs=1e-7, rel=0)


def test_the_clocks_intermediate_values_sum_to_its_example():
    clock = section("leo-pnt", "Clock")
    terms = re.findall(r"<td>af\d.*</td>\n<td>(.*)</td>", clock)
    (offset,) = re.findall(r"\nok (\S+)", clock)
    assert sum(map(float, terms)) == pytest.approx(float(offset), abs=1e-15)


@pytest.mark.parametrize("name", ["gps-lnav", "leo-pnt", "glonass-fdma", "ntn-orbital"])
def test_the_page_stands_alone_and_draws_every_bit(name):
    html, spec = page(name), navmsg.load_spec(name)
    assert not re.search(r'src=|url\(|<script|<link|href="[^#]|<span><code>', html)
    links = re.findall(r'href="#([^"]*)', html)
    assert links == re.findall(r'<h[23] id="([^"]*)', html) and len(set(links)) == len(links) > 10
    drawings = re.findall(r"(?s)<svg.*?</svg>", html)
    for message, svg in zip(spec.messages, drawings, strict=True):
        drawn = []
        for title, box, *_ in ElementTree.fromstring(svg):
            drawn += [title.text.split(":")[0]] * (int(box.get("width")) // 22)
        assert drawn == [slot.field.name for slot in message.slots for _ in range(slot.bits)]


def test_every_parameter_of_the_built_in_specs_is_described():
    undescribed = {
        (spec.name, field.name)
        for spec in navmsg.builtin_specs()
        for message in spec.messages
        for field in message.fields.values()
        if "A parameter of the user algorithm" in description_of(spec, message, field)
    }
    assert undescribed == set()


def test_a_spec_states_its_references_as_text_outside_its_fingerprint(tmp_path):
    plain = navmsg.load_spec("leo-kepler16")
    assert "does not state which realisation" in page(plain.name)
    notes = '[document]\nframe = "<b>ITRF</b> | *x*"\n[document.fields]\nhealth = "# a\\n```"\n'
    (tmp_path / "a.toml").write_text(plain.text + notes)
    spec = navmsg.load_spec(tmp_path / "a.toml")
    assert spec.fingerprint == plain.fingerprint
    html = document.html_document(spec)
    assert "<td>&lt;b&gt;ITRF&lt;/b&gt; | *x*</td>" in html and "<td># a ```</td>" in html
    assert re.findall(r"<td>(R\d+)</td>", html) == [each.number for each in requirements_of(spec)]

    (tmp_path / "b.toml").write_text(plain.text + notes.replace("health", "helth"))
    with pytest.raises(navmsg.NavmsgError, match=r"b\.toml.*helth.*health"):
        navmsg.load_spec(tmp_path / "b.toml")


def test_a_line_outside_the_notation_is_shown_as_it_was_written():
    assert "<code>x = (a &amp; &lt;b&gt;</code>" in typeset("x = (a & <b>", ())
