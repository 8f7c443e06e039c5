"""One self-contained HTML page from tables and figures."""

import base64
import io
from collections.abc import Iterable

import jinja2
from matplotlib.figure import Figure

from navmsg.accuracy.tables import Table

_SHORT_TABLE_ROWS = 16  # longer tables go below the plots


def _png(figure: Figure) -> str:
    """In base 64, and without matplotlib's version, so that equal results give equal pages."""
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=110, metadata={"Software": None})
    return base64.b64encode(image.getvalue()).decode()


def render_page(
    title: str, subtitle: str, tables: list[Table], figures: Iterable[tuple[str, Figure]]
) -> str:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("navmsg.accuracy"), autoescape=True, trim_blocks=True
    )
    return templates.get_template("report.html").render(
        title=title,
        subtitle=subtitle,
        short_tables=[table for table in tables if len(table.rows) <= _SHORT_TABLE_ROWS],
        long_tables=[table for table in tables if len(table.rows) > _SHORT_TABLE_ROWS],
        figures=[(caption, _png(figure)) for caption, figure in figures],
    )
