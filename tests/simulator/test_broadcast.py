"""The bits that a satellite transmits, and the channel."""

from types import SimpleNamespace

import numpy as np
import pytest

import navmsg
from navmsg.receiver.evaluation import usable_sets
from simulator.broadcast import PlainTransmitter, _shared_sets_by_epoch, through_channel
from simulator.scenario import Link
from tests.closed_forms import START, KeplerOrbit, gps_times
from tests.scenarios import satellite

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")


def test_the_channel_has_its_error_rate_and_its_bursts():
    transmitted = np.zeros(400_000, np.uint8)
    rng = np.random.default_rng(4)
    # 0.1 bursts a second at 50 bit/s, of 20 bits of which half are wrong, make 2% too.
    single = Link(50.0, other_bits=0, error_rate=0.02, bursts_per_second=0.0, burst_bits=1)
    bursty = Link(50.0, other_bits=0, error_rate=0.0, bursts_per_second=0.1, burst_bits=20)
    for link in (single, bursty):
        wrong = through_channel(transmitted, link, rng).mean()
        assert min(wrong, 1 - wrong) == pytest.approx(0.02, rel=0.1)


@pytest.mark.parametrize(
    ("spec", "name", "altitude_km"),
    [("galileo-inav", "E11", 23222), ("galileo-fnav", "E11", 23222), ("gps-lnav", "G07", 20180)],
)
def test_a_clean_channel_lets_no_wrong_set_through(spec, name, altitude_km, report_and_user):
    """The pass spans changes of set, where frames of the old and the new one meet."""
    meo = satellite(name, altitude_km=altitude_km, inclination_deg=55, anomaly_deg=-10)
    _, user = report_and_user(satellite=[meo], span="5h", step="5min", message={"spec": spec})
    assert user["frames"] > 100
    assert user["undetected_errors"] == user["rejected_frames"] == 0
    assert user["range_error_m"]["max"] < 1


def test_shared_sets_of_two_kinds_at_one_epoch_are_both_transmitted():
    kinds = ("first", "second", "ephemeris")
    first, second, ephemeris = (
        SimpleNamespace(kind=kind, reference_time=START, is_clock=False) for kind in kinds
    )
    shared = _shared_sets_by_epoch([first, second, ephemeris])
    assert list(shared[START].values()) == [first, second]


def test_a_transmitter_repeats_its_frames_and_the_other_bits_from_its_phase_on():
    track = KeplerOrbit(26_560e3, 0.01, 0.96).track(np.arange(-7200.0, 7201, 300))
    sets = navmsg.fit(navmsg.Orbits({"G01": track}), "gps-lnav")
    frames = np.unpackbits(np.frombuffer(navmsg.encode(sets), np.uint8))[:900]
    link = Link(50.0, other_bits=600, error_rate=0.0, bursts_per_second=0.0, burst_bits=1)
    transmitter = PlainTransmitter(usable_sets(sets)["G01"], sets, link, START, phase=0.25)
    assert transmitter.cycle_bits == 1500  # IS-GPS-200: three subframes of five, in 30 s
    assert transmitter.bit_at(int(gps_times(60.01))) == 375 + 3000
    assert transmitter.time_of(375 + 3000) == gps_times(60)
    bits = transmitter.bits(1600, 3700, np.random.default_rng(0))
    assert len(bits) == 2100
    assert np.array_equal(bits[:800], frames[100:])
    assert np.array_equal(bits[1400:], frames[:700])
