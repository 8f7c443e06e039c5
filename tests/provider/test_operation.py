"""The operator's options: their refusals, the plan of uploads, and the noise on its input."""

import numpy as np
import pytest

import navmsg
from navmsg.cli.operator_options import parse_noise
from navmsg.fitting.windows import Schedule
from navmsg.geo.time import SECOND
from navmsg.provider.input_noise import with_noise
from navmsg.provider.operation import Operation
from navmsg.provider.upload_plan import plan_uploads
from tests.closed_forms import KeplerOrbit, gps_times

MINUTE = 60 * SECOND


@pytest.mark.parametrize("upload_min", [10, 25, 60, 180])
def test_each_window_comes_from_the_last_upload_before_it_starts(upload_min):
    track = KeplerOrbit(7.7e6).track(np.arange(0.0, 10 * 3600, 60))
    operation = Operation(upload=upload_min * MINUTE, latency=10 * SECOND)
    uploads = list(plan_uploads("L01", track, Schedule(20 * MINUTE, 10 * MINUTE), operation))
    assert set(np.diff([upload.start for upload in uploads])) == {upload_min * MINUTE}
    for upload in uploads:
        waits = upload.middles - 10 * MINUTE - upload.known_until
        assert np.all((waits >= 10 * SECOND) & (waits < 10 * SECOND + upload_min * MINUTE))
    middles = np.concatenate([upload.due for upload in uploads])
    assert np.array_equal(middles, gps_times(60 * np.arange(250, 601, 10)))


def test_the_noise_has_its_stated_size_and_correlation():
    times = gps_times(10 * np.arange(20_000))
    still = navmsg.Track.of(times, np.zeros((len(times), 3)), clocks=np.zeros(len(times)))
    noise = parse_noise("3cm", "0.1ns", "1min", 5)
    noisy = with_noise(still, "L01", noise)
    assert np.sqrt(np.mean(np.sum(noisy.positions**2, axis=1))) == pytest.approx(0.03, rel=0.04)
    assert noisy.clocks.std() * 1e9 == pytest.approx(0.1, rel=0.04)
    a_minute_apart = np.corrcoef(noisy.clocks[:-6], noisy.clocks[6:])[0, 1]
    assert a_minute_apart == pytest.approx(np.exp(-1), abs=0.04)
    assert not np.any(with_noise(still[:9], "L02", noise).clocks == noisy.clocks[:9])


@pytest.mark.parametrize(
    ("spec", "options", "complaint"),
    [
        ("leo-kepler20", {"predict": True, "clock_update": 30}, "no clock set of its own"),
        ("leo-pnt", {"clock_update": "2.5s"}, "no multiple"),
        ("leo-pnt", {"clock_update": "1d"}, "less than a clock update"),
        ("leo-pnt", {"upload": "1h"}, "hindsight has no uploads"),
        ("leo-pnt", {"predict": True, "latency": "-1s"}, "the latency"),
        ("leo-pnt", {"predict": True, "bit_rate": 0}, "bit rate must be"),
        ("leo-kepler20", {"predict": True, "bit_rate": 50}, "no bit rate to vary"),
    ],
)
def test_options_that_cannot_be_followed_are_refused(spec, options, complaint):
    orbits = navmsg.Orbits({"L01": KeplerOrbit(7.7e6).track(np.arange(0.0, 3600, 60))})
    with pytest.raises(navmsg.NavmsgError, match=complaint):
        navmsg.roundtrip(orbits, spec, **options)
