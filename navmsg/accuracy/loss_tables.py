"""Tables of what a fit left out, from the flags as they stand in JSON."""

from navmsg.accuracy.tables import Table

Flags = list[dict[str, str]]

LISTED_ROWS = 12


def _continues(run: Flags, flag: dict[str, str]) -> bool:
    last = run[-1]
    alike = flag["sat"] == last["sat"] and flag["cause"] == last["cause"]
    return alike and last["start"] <= flag["start"] <= last["stop"]  # ISO 8601 sorts as text


def _runs(flags: Flags) -> list[Flags]:
    """Adjoining windows of one satellite and cause, together."""
    runs: list[Flags] = []
    for flag in flags:
        if runs and _continues(runs[-1], flag):
            runs[-1].append(flag)
        else:
            runs.append([flag])
    return runs


def _row(run: Flags) -> list[str]:
    first, last = run[0], run[-1]
    cause = f"{first['cause']}: {first['detail']}" if "detail" in first else first["cause"]
    return [first["sat"], first["start"], last["stop"], str(len(run)), cause]


def flag_table(title: str, flags: Flags, most: int | None = LISTED_ROWS) -> Table:
    """A row for each run of adjoining windows with one cause, up to `most` rows if given."""
    runs = _runs(flags)[:most]
    shown = sum(len(run) for run in runs)
    scope = f"{shown}" if shown == len(flags) else f"first {shown} of {len(flags)}"
    header = ["sat", "start", "stop", "number", "cause"]
    rows = [_row(run) for run in runs]
    return Table(f"{title} ({scope})", header, rows, text_columns=len(header))


def loss_tables(
    skipped: Flags,
    without_clock: Flags,
    wild_samples: Flags,
    most: int | None = LISTED_ROWS,
    lost_clocks: Flags | None = None,
) -> list[Table]:
    by_title = {
        "Windows with no set": skipped,
        "Sets with no clock": without_clock,
        "Clock updates with no clock": lost_clocks or [],
        "Positions left out": wild_samples,
    }
    return [flag_table(title, flags, most) for title, flags in by_title.items() if flags]
