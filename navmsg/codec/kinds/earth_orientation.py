"""The pole and UT1, as straight lines from the reference time."""

from navmsg.codec.kinds.declaration import ProviderData, SetKind
from navmsg.errors import warn
from navmsg.geo.time import format_time


def _offsets_and_rates(epoch: int, known: ProviderData) -> dict[str, float]:
    """The trend of the last values that were known at the epoch."""
    table = known.orientation
    offsets, rates = table.trend(epoch)
    if table.predicted_from < epoch <= table.times[-1]:
        warn(
            f"{table.source} has only forecasts of the Earth's orientation from"
            f" {format_time(table.predicted_from)[:10]} on"
        )
    values: dict[str, float] = {}
    for name, offset, rate in zip(("xp", "yp", "ut1r"), offsets, rates, strict=True):
        values |= {name: float(offset), f"{name}_dot": float(rate)}
    return values


EARTH_ORIENTATION = SetKind(
    name="earth_orientation",
    title="Earth orientation",
    message_title="Earth-orientation",
    parameters={
        "xp": "rad",
        "xp_dot": "rad/s",
        "yp": "rad",
        "yp_dot": "rad/s",
        "ut1r": "s",
        "ut1r_dot": "s/s",
    },
    c_tag="EOP",
    values_at=_offsets_and_rates,
)
