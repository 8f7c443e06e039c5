"""The templates, and the constants and tables of a spec's model that they print."""

import math
from functools import cache
from typing import Any

import jinja2

from navmsg.codec.spec import Spec
from navmsg.geo import constants, series, sky
from navmsg.models.registry import MODELS

_SERIES = ("nutation", "zonal_tides", "ocean_tides", "sun", "moon")


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("navmsg.firmware"),
        trim_blocks=True,
        keep_trailing_newline=True,
        undefined=jinja2.StrictUndefined,
    )
    templates.filters["c"] = lambda number: repr(float(number))  # the shortest exact digits
    templates.filters["listed"] = lambda row, gap: gap.join(repr(float(x)) for x in row)
    return templates


def render(template: str, context: dict[str, Any]) -> str:
    return _templates().get_template(template).render(context)


def model_context(spec: Spec) -> dict[str, Any]:
    model = MODELS[spec.model](spec.carriers, spec.constants)
    context = {
        "spec": spec,
        "model": spec.model,
        "algorithm": spec.model if spec.model in ("dynamic", "longterm") else "elements",
        "constants": spec.constants,
        "parameters": model.parameters,
        "physics": vars(constants),
        "pi": math.pi,
    }
    if context["algorithm"] != "elements":
        from navmsg.dynamics import gravity, runge_kutta

        degree = int(spec.constants["gravity_degree"])
        order, (cosine, sine) = spec.constants.get("gravity_order", degree), gravity.coefficients()
        context["harmonics"] = [
            (n, m, cosine[n, m] * (m <= order), sine[n, m] * (m <= order))
            for n in range(degree + 1)
            for m in range(n + 1)
        ]
        context |= {"field_radius": gravity.REFERENCE_RADIUS, "runge_kutta": vars(runge_kutta)}
    if spec.model == "longterm":
        tables = {name: series.load_series(name) for name in _SERIES}
        context |= {"sky": vars(sky), "series": tables, "arguments": series.ARGUMENTS}
    return context
