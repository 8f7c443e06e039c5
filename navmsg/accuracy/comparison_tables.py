"""The tables of a comparison."""

from collections.abc import Iterable

from navmsg.accuracy.comparison_data import ComparisonData
from navmsg.accuracy.positioning import OUTLIER_LIMIT
from navmsg.accuracy.prediction import FIGURES, Prediction
from navmsg.accuracy.range_errors import QUANTITIES, RangeErrors, statistics
from navmsg.accuracy.tables import LengthUnit, Table
from navmsg.errors import count

_SATELLITE_COLUMNS = ("radial", "along", "cross", "clock", "orbit_sisre", "sisre")


def comparison_tables(comparison: ComparisonData, title: str) -> list[Table]:
    errors, satellites = comparison.errors, comparison.satellites
    unit = LengthUnit.suiting(errors)
    scope = f"{count(len(errors), 'sample')} of {count(len(satellites), 'satellite')}"
    tables = [statistics_table(f"{title}, {scope}", errors, unit)]
    if len(satellites) > 1:
        tables.append(_satellite_table(satellites, unit))
    if comparison.prediction:
        tables.append(_prediction_table(comparison.prediction))
    coverage = _coverage_table(comparison)
    if coverage.rows:
        tables.append(coverage)
    if comparison.source:
        tables.append(_legend_table(comparison))
    return tables


def statistics_table(
    title: str, errors: RangeErrors, unit: LengthUnit, quantities: Iterable[str] = QUANTITIES
) -> Table:
    """A row for each of the quantities that is known."""
    rows = []
    for name in quantities:
        if figures := statistics(getattr(errors, name)):
            cells = [unit(figures[key]) for key in ("rms", "p95", "max")]
            rows.append([QUANTITIES[name], *cells])
    return Table(f"{title} ({unit.name})", ["", "RMS", "95%", "max"], rows)


def _satellite_table(satellites: dict[str, RangeErrors], unit: LengthUnit) -> Table:
    rows = []
    for satellite, errors in satellites.items():
        row = [satellite, str(len(errors))]
        for name in _SATELLITE_COLUMNS:
            figures = statistics(getattr(errors, name))
            row.append(unit(figures["rms"] if figures else None))
        rows.append(row)
    header = ["", "samples", *(FIGURES[name] for name in _SATELLITE_COLUMNS)]
    return Table(f"RMS by satellite ({unit.name})", header, rows)


def _prediction_table(prediction: Prediction) -> Table:
    metres = LengthUnit("m", 1.0)
    rows = []
    for day in prediction.medians():
        figures = [metres(day[f"{name}_m"]) for name in FIGURES]
        rows.append([str(day["day"]), str(day["epochs"]), *figures, " ".join(day["screened"])])
    header = ["day", "epochs", *FIGURES.values(), f"screened at {OUTLIER_LIMIT:g} m"]
    title = (
        "By day of prediction: median over the epochs of the RMS (m);"
        " SISRE, aligned and 3D fix include the clock"
    )
    return Table(title, header, rows)


def _coverage_table(comparison: ComparisonData) -> Table:
    notes = {
        "samples with one side interpolated": comparison.interpolated,
        "reference samples not covered": comparison.left_out,
        "satellites not compared": " ".join(comparison.unmatched),
    }
    rows = [[label, str(value)] for label, value in notes.items() if value]
    return Table("Coverage", ["", ""], rows, text_columns=2)


def _legend_table(comparison: ComparisonData) -> Table:
    """What the figures are."""
    if comparison.samples_with_clock:
        clock = (
            f"on both sides at {comparison.samples_with_clock} of {len(comparison.errors)} samples;"
            " no common offset is removed"
        )
    else:
        clock = "left out: no sample has one on both sides, so all figures are of the orbit alone"
    rows = [
        ["files", comparison.source],
        ["figures", "the first less the second, whose own errors they include; nothing is fitted"],
        ["clock", clock],
    ]
    return Table("What is compared", ["", ""], rows, text_columns=2)
