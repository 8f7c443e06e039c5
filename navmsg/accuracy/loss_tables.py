"""Tables of what a fit left out, from the flags as they stand in JSON."""

from navmsg.accuracy.tables import Table

Flags = list[dict[str, str]]

LISTED_ROWS = 12


def _continues(last: dict[str, str], flag: dict[str, str]) -> bool:
    # ISO 8601 times sort as text.
    alike = (last["sat"], last["cause"]) == (flag["sat"], flag["cause"])
    return alike and last["start"] <= flag["start"] <= last["stop"]


def flag_table(title: str, flags: Flags, most: int | None = LISTED_ROWS) -> Table:
    """A row for each run of adjoining windows with one cause, with the first one's detail."""
    runs: list[Flags] = []
    for flag in flags:
        if runs and _continues(runs[-1][-1], flag):
            runs[-1].append(flag)
        else:
            runs.append([flag])
    header = ["sat", "start", "stop", "number", "cause"]
    rows = []
    for run in runs[:most]:
        first = run[0]
        cause = f"{first['cause']}: {first['detail']}" if "detail" in first else first["cause"]
        rows.append([first["sat"], first["start"], run[-1]["stop"], str(len(run)), cause])
    shown = sum(map(len, runs[:most]))
    scope = f"{shown}" if shown == len(flags) else f"first {shown} of {len(flags)}"
    return Table(f"{title} ({scope})", header, rows, text_columns=len(header))


def loss_tables(
    skipped: Flags, without_clock: Flags, wild_samples: Flags, most: int | None = LISTED_ROWS
) -> list[Table]:
    titled = {
        "Windows with no set": skipped,
        "Sets with no clock": without_clock,
        "Positions left out": wild_samples,
    }
    return [flag_table(title, flags, most) for title, flags in titled.items() if flags]
