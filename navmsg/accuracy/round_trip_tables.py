"""The tables of a round trip."""

from navmsg.accuracy.accuracy_index import index_table
from navmsg.accuracy.comparison_tables import comparison_tables, statistics_table
from navmsg.accuracy.loss_tables import flag_table, loss_tables
from navmsg.accuracy.range_errors import RangeErrors, rms
from navmsg.accuracy.round_trip_data import RoundTripData
from navmsg.accuracy.service_tables import (
    budget_table,
    delivery_table,
    settings_rows,
    swamping_rows,
)
from navmsg.accuracy.tables import LengthUnit, Table
from navmsg.errors import count
from navmsg.geo.time import format_duration

_ATTITUDE_COLUMNS = {
    "radial": "radial",
    "along": "along",
    "cross": "cross",
    "position": "3D",
    "orbit_sisre": "SISRE",
}


def round_trip_tables(result: RoundTripData, most_flags: int | None) -> list[Table]:
    """Each table of losses has up to `most_flags` rows; all of them for None."""
    unit = LengthUnit.suiting(result.service.errors)
    tables = [_message_table(result)]
    if result.deliveries:
        tables.append(delivery_table(result.deliveries, unit))
    if result.budget:
        tables.append(budget_table(result.budget, unit))
    tables.append(_orbit_table(result, unit))
    if result.has_clock:
        tables.append(_clock_table(result, unit))
    if result.accuracy_index:
        tables.append(index_table(result.accuracy_index, unit))
    tables += comparison_tables(result.service, "In service")
    if result.attitude_degradation:
        tables.append(_attitude_table(result.attitude_degradation, unit))
    if len(result.jumps):
        title = f"Jump at {count(len(result.jumps), 'change')} of set"
        quantities = ("position", "orbit_sisre", "clock")
        tables.append(statistics_table(title, result.jumps, unit, quantities))
    tables += _further_tables(result)
    if result.lost_uploads:
        tables.append(flag_table("Uploads with no set", result.lost_uploads, most_flags))
    tables += loss_tables(
        result.skipped, result.without_clock, result.wild_samples, most_flags, result.lost_clocks
    )
    return tables


def _percentages(shares: dict[str, float]) -> str:
    return ", ".join(f"{share:.1%} {cause}" for cause, share in shares.items())


def _message_table(result: RoundTripData) -> Table:
    schedule = f"{format_duration(result.window)} every {format_duration(result.update)}"
    rows = [
        ["figures", result.basis.describe()],
        ["input", result.basis.origin or "as given; not known to be real or simulated"],
        ["sets", f"{result.sets}, windows of {schedule}"],
        ["bits a set", f"{result.orbit_bits} of orbit, {result.frame_bits} in all"],
    ]
    if result.constellation_bits:
        kinds = " and ".join(result.constellation_sets)
        rows.append(["bits an epoch", f"{result.constellation_bits} of {kinds}"])
    if result.operator:
        rows += settings_rows(result.operator)
        rows += swamping_rows(result.service.errors, LengthUnit.suiting(result.service.errors))
    shares_with_clock = result.shares_with_clock
    if result.budget is None:  # which has a table of its own
        rows.append(["error budget, orbit only", _percentages(result.shares)])
        if shares_with_clock:
            rows.append(["error budget with clock", _percentages(shares_with_clock)])
    if not shares_with_clock:
        rows.append(["clock", "none is scored, so all figures are orbit-only"])
    return Table(result.spec, ["", ""], rows, text_columns=2)


def _orbit_table(result: RoundTripData, unit: LengthUnit) -> Table:
    if result.prediction_sisre is None:
        rows = [["floats, whole windows", unit(result.fit_sisre)]]
    else:
        rows = [
            ["prediction, whole windows", unit(result.prediction_sisre)],
            ["floats against the prediction", unit(result.fit_sisre)],
        ]
    rows.append(["decoded bits, whole windows", unit(result.decoded_sisre)])
    rows.append(["decoded bits, in service", unit(result.service_sisre)])
    if result.interpolation_error:
        rows.append(["of each, from interpolating the input", unit(result.interpolation_error)])
    return Table(f"Orbit-only SISRE, RMS ({unit.name})", ["", ""], rows)


def _clock_table(result: RoundTripData, unit: LengthUnit) -> Table:
    def row(scope: str, sisre: float | None, errors: RangeErrors) -> list[str]:
        samples = f"{len(errors.with_known_clock())} of {len(errors)}"
        return [f"decoded bits, {scope}", unit(sisre), samples]

    rows = [
        row("whole windows", result.decoded_sisre_with_clock, result.decoded),
        row("in service", result.service_sisre_with_clock, result.service.errors),
    ]
    header = ["", "SISRE", "samples with a clock"]
    return Table(f"SISRE with clock, RMS ({unit.name})", header, rows)


def _further_tables(result: RoundTripData) -> list[Table]:
    counts, almanacs, dopplers = [], [], []
    for further in result.further_sets:
        counts.append([further.kind, *map(str, (further.bits, further.sent, further.received))])
        if errors := further.almanac_errors:
            metres = (f"{errors.position_rms_m:.0f}", f"{errors.position_max_m:.0f}")
            speeds = (f"{errors.velocity_rms_m_s:.2f}", f"{errors.velocity_max_m_s:.2f}")
            rates = (f"{errors.range_rate_rms_m_s:.2f}", f"{errors.range_rate_max_m_s:.2f}")
            almanacs.append([further.kind, *metres, *speeds])
            dopplers.append([further.kind, *rates])
    tables = [
        Table("Further sets", ["", "bits", "sent", "received"], counts),
        Table(
            f"Almanac error while on the air, 3D, {result.basis.in_service}",
            ["", "RMS (m)", "worst (m)", "RMS (m/s)", "worst (m/s)"],
            almanacs,
        ),
        Table(
            "Its error in range rate on the ground; 1 m/s is 3.3 Hz of Doppler a GHz",
            ["", "RMS (m/s)", "worst (m/s)"],
            dopplers,
        ),
    ]
    return [table for table in tables if table.rows]


def _attitude_table(by_minutes: dict[int, RangeErrors], unit: LengthUnit) -> Table:
    rows = []
    for minutes, errors in by_minutes.items():
        cells = [unit(rms(getattr(errors, name))) for name in _ATTITUDE_COLUMNS]
        rows.append([f"{minutes}min", *cells])
    header = ["ahead", *_ATTITUDE_COLUMNS.values()]
    return Table(f"Cost of holding the attitude, RMS ({unit.name})", header, rows)
