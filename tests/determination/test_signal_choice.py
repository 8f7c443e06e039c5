"""The bands, code and carrier that are chosen for each satellite."""

import numpy as np
import pytest

import navmsg
from tests.formats.observations.rinex_files import EPOCHS, read, rinex


def test_code_and_bands_are_chosen_for_each_satellite(tmp_path):
    def tracked(satellite, kind, epoch):
        own = {"G01": "C2 L2", "G02": "C2 L2", "G03": "P2 L2", "G04": "C5 L5"}[satellite]
        return kind[1] == "1" or kind in own

    observations = read(tmp_path, rinex(2, tracked))
    assert list(observations.code_types) == ["C1+C2", "C1+C2", "C1+P2", "C1+C5"] * EPOCHS
    assert list(observations.code_biases()) == [0, 0, 1, 2] * EPOCHS
    assert np.isfinite(observations.carrier).all()
    assert set(observations.bands_of("G04")) == {"1", "5"}


def test_a_satellite_with_one_band_among_those_with_two_is_counted(tmp_path):
    with pytest.warns(navmsg.NavmsgWarning, match="12 observations without code on a band in use"):
        observations = read(
            tmp_path, rinex(3, lambda name, kind, _: name != "G02" or kind[1] == "1")
        )
    assert len(observations) == 3 * EPOCHS


@pytest.mark.parametrize(
    ("version", "later_types", "passes"),
    [(2, ("L2", "L1", "C5", "L5", "C1", "P2"), 4), (3, ("L2L", "C2L", "L1C", "C1C"), 8)],
)
def test_types_may_change_and_another_carrier_is_a_new_pass(tmp_path, version, later_types, passes):
    observations = read(tmp_path, rinex(version, later_types=later_types))
    assert len(observations) == 4 * EPOCHS
    assert len(set(observations.passes())) == passes
