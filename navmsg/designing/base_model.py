"""The spec and model that a design or a search starts from."""

from collections.abc import Iterable

from navmsg.catalog import SpecLike, load_spec
from navmsg.codec.spec import Spec
from navmsg.errors import FitError, NavmsgError, suggestion
from navmsg.models.registry import MODELS
from navmsg.models.short_arc import ShortArcModel


def basic_specs() -> dict[str, str]:
    """By the name of each model that has one, the built-in spec that a design starts from."""
    return {name: model.basic_spec for name, model in MODELS.items() if model.basic_spec}


def short_arc_model(model: SpecLike, terms: Iterable[str] = ()) -> tuple[Spec, ShortArcModel]:
    """The spec that a model's name, or a spec, stands for, and its model with further terms."""
    if isinstance(model, str):
        model = basic_specs().get(model, model)
    base = load_spec(model)
    model_class = MODELS[base.model]
    if not issubclass(model_class, ShortArcModel) or model_class.predicts:
        raise NavmsgError(
            f"{base.name} is no short-arc model; use one of {', '.join(basic_specs())}"
        )
    required = {name for group in model_class.required for name in group}
    optional = [name for name in model_class.units if name not in required]
    added = list(terms)
    for term in added:
        if term not in optional:
            raise NavmsgError(
                f"the model {base.model} has no term {term!r}; {suggestion(term, optional)}"
            )
    extended = model_class([*base.carriers, *added], base.constants)
    if extended.needs:  # a design fits its windows with no other set
        titles = " and ".join(kind.title for kind in extended.needs)
        raise FitError(f"{base.name} cannot be designed: its model needs {titles} in shared sets")
    return base, extended
