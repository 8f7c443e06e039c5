"""The models by name: each folder beside this file, and those of other packages."""

from collections.abc import ItemsView, Iterator, Mapping, ValuesView
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from navmsg.codec.spec_data import SpecData
from navmsg.errors import SpecError
from navmsg.models.base import Model

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

ENTRY_POINT_GROUP = "navmsg.models"


@cache
def _built_in_names() -> list[str]:
    """A model is named as its folder is, with a dash for each underscore."""
    folders = (path.parent.name for path in Path(__file__).parent.glob("*/model.py"))
    return sorted(folder.replace("_", "-") for folder in folders)


@cache
def _entry_points() -> dict[str, "EntryPoint"]:
    from importlib.metadata import entry_points  # slow to load, and built-in models need none

    return {point.name: point for point in entry_points(group=ENTRY_POINT_GROUP)}


def _from_another_package(point: "EntryPoint") -> type[Model]:
    from navmsg.models.long_arc import LongArcModel
    from navmsg.models.short_arc import ShortArcModel

    try:
        model = point.load()
    except Exception as error:  # whatever that package's own code raises
        raise SpecError(f"the model {point.name!r} of {point.value} fails: {error!r}") from error
    if not (isinstance(model, type) and issubclass(model, ShortArcModel | LongArcModel)):
        raise SpecError(
            f"the model {point.name!r} is {point.value},"
            " which is no subclass of ShortArcModel or LongArcModel"
        )
    declarations = ["units", "required"]
    if issubclass(model, LongArcModel):
        declarations += ["forces", "family_force"]
    missing = [name for name in declarations if not hasattr(model, name)]
    missing += sorted(model.__abstractmethods__)
    if missing:
        raise SpecError(f"the model {point.name!r} of {point.value} lacks {', '.join(missing)}")
    return model


class _Registry(Mapping[str, type[Model]]):
    """Loads a model on first use. A built-in name cannot be taken over."""

    def __init__(self) -> None:
        self._loaded: dict[str, type[Model]] = {}

    def __getitem__(self, name: str) -> type[Model]:
        if name not in self._loaded:
            if name in _built_in_names():
                folder = name.replace("-", "_")
                self._loaded[name] = import_module(f"{__package__}.{folder}.model").MODEL
            else:
                self._loaded[name] = _from_another_package(_entry_points()[name])
        return self._loaded[name]

    def __contains__(self, name: object) -> bool:
        return name in _built_in_names() or name in _entry_points()

    def __iter__(self) -> Iterator[str]:
        yield from _built_in_names()
        yield from sorted(_entry_points().keys() - set(_built_in_names()))

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def items(self) -> ItemsView[str, type[Model]]:
        return self._usable().items()

    def values(self) -> ValuesView[type[Model]]:
        return self._usable().values()

    def _usable(self) -> dict[str, type[Model]]:
        """A broken model of another package costs only the specs that name it, which say why."""
        models = {}
        for name in self:
            with suppress(SpecError):
                models[name] = self[name]
        return models


MODELS: Mapping[str, type[Model]] = _Registry()


def model_of(spec: SpecData) -> Model:
    """The spec's user algorithm, with the parameters and constants that the spec gives it."""
    return MODELS[spec.model](spec.carriers, spec.constants)
