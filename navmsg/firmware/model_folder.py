"""What a model's folder gives to the firmware kit.

A file or a name is looked for in the folder of the model's class, and then in those of its base
classes. So a derived model gives only what differs, and a model may lie in any package. Vectors,
and the test of another's program, need none of this.

Two files are required, for `generate-c` and for `icd`. Both are Jinja templates:

`algorithm.c`
    Defines the Earth-fixed position (m) and velocity (m/s), t seconds after the reference time::

        static void motion_at(const {{ p }}_orbit *orbit, double t,
            double position[3], double velocity[3])

    `orbit` has a double in SI for each parameter that the spec carries and for those of the sets
    that the model `needs`, and `validity` and `time_of_week` in seconds. <math.h>, `PI`, the
    indices `X`, `Y`, `Z` and `dot(a, b)` are there already. It is built with -Werror, so it may
    leave nothing unused.
`chapter.md`
    The interface document's section "User algorithm". Its own headings start with ###. A fence
    `text equations` is typeset; typesetting/equations.py gives its notation. In it,
    `{{ sent("a + a_dot·t") }}` is that sum without the terms of absent parameters.

These are optional:

`members.h`
    Further members of the orbit struct.
`tables.md`
    Long tables, for the end of the document.
`preparation.c` and `preparation.h`, or `evaluation.c` and `evaluation.h`
    The work of `precompute`, or of `motion_at`, in short steps, and the members of its working
    memory. They count only beside algorithm.c. templates/c/steps.c says what they define.
`parameters.toml`
    The document's description of each parameter, by its name or a regular expression.

A template may include other files of the folder, and the building blocks in templates/blocks/, as
in `{% include "blocks/cross_product.c" %}`. It can use:

- `p`: the prefix of the C's names.
- `parameters`, `absent`: the model's parameters that the spec carries, and the others.
- `parameter("crc")`: the C for its value, which is `orbit->crc`, or `0.0` if it is absent.
- `constants`: the spec's. `{{ constants.gm | c }}` prints a number with all its digits.
- `spec`, and the functions of blocks.py.

If the folder is a package, an optional `firmware.py` in it may define any of the following. One in
navmsg/models/ imports nothing from navmsg.firmware, which is a higher layer.

`template_context(spec)`
    Further names for the templates, as a dict.
`PRECOMPUTES = True`
    algorithm.c also defines `static void precompute({{ p }}_orbit *orbit)`, run once a set.
`ADVANCES = True`
    It also defines `static int step_towards({{ p }}_orbit *orbit, double t, uint32_t steps)`,
    which takes at most so many steps and returns whether t is reached. The library gains `advance`.
`typical_values(spec)`
    SI values by parameter for the sample sets of vectors and worked example. By default a state
    x to vz is that of a circular orbit, and any other parameter lies to either side of the middle
    of its field's range, at 30 to 70% of the way to the end.
`SAMPLE_LIMITS`, `CORRECTION_LIMIT_M`
    Narrow that default, where a field holds far more than is realistic: a dict of the largest
    distance from the middle in SI, or the metres by which any one term may move the satellite.
`SPECIAL_VALUES`
    SI values by parameter for one more vector, at which implementations tend to fail.
`likely_mistakes(spec, values)`
    Yields, for the diagnosis of a wrong position, a cause and the changed values that mimic it.
`FLASH_LIMIT_BYTES`
    What the library may take on a Cortex-M4, for `make firmware-test`.
"""

import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields
from functools import cache
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from typing import Any

from navmsg.codec.spec_data import SpecData
from navmsg.errors import NavmsgError
from navmsg.models.base import Model
from navmsg.models.registry import MODELS

Mistakes = Iterable[tuple[str, Mapping[str, float]]]


@dataclass(frozen=True)
class ModelFolder:
    """The names of firmware.py in lower case, with their defaults."""

    paths: tuple[Path, ...]
    """The model's own folder, and then those of its base classes."""
    template_context: Callable[[SpecData], Mapping[str, Any]] = lambda spec: {}
    precomputes: bool = False
    advances: bool = False
    typical_values: Callable[[SpecData], Mapping[str, float]] = lambda spec: {}
    sample_limits: Mapping[str, float] = field(default_factory=dict)
    correction_limit_m: float | None = None
    special_values: Mapping[str, float] = field(default_factory=dict)
    likely_mistakes: Callable[[SpecData, Mapping[str, float]], Mistakes] = lambda spec, values: ()
    flash_limit_bytes: int = 8 * 1024

    def has(self, file: str) -> bool:
        return any((path / file).is_file() for path in self.paths)

    def has_beside_algorithm(self, file: str) -> bool:
        """For a file that builds on algorithm.c, and is not inherited where that is replaced."""
        homes = [path for path in self.paths if (path / "algorithm.c").is_file()]
        return bool(homes) and (homes[0] / file).is_file()


def _packages(model: type[Model]) -> dict[Path, str]:
    """The folder of the class and of each of its base classes, with the name of its package."""
    packages: dict[Path, str] = {}
    for ancestor in model.__mro__:
        module = sys.modules.get(ancestor.__module__)
        if issubclass(ancestor, Model) and module and getattr(module, "__file__", None):
            packages.setdefault(Path(str(module.__file__)).parent, module.__package__ or "")
    return packages


def _declarations(path: Path, package: str) -> dict[str, Any]:
    """The names that a firmware.py defines."""
    source = spec_from_file_location(f"{package}.firmware", path)
    assert source and source.loader  # as for any file that ends in .py
    module = module_from_spec(source)
    try:
        source.loader.exec_module(module)
    except Exception as error:  # whatever another package's code raises
        raise NavmsgError(f"{path} fails: {error!r}") from error
    return vars(module)


@cache
def _folder_of_class(model: type[Model]) -> ModelFolder:
    packages = _packages(model)
    options = [option.name for option in fields(ModelFolder) if option.name != "paths"]
    given: dict[str, Any] = {}
    for folder, package in packages.items():
        # Beside a lone module, as in site-packages, a firmware.py could be anybody's script.
        if not package or not (folder / "firmware.py").is_file():
            continue
        declared = _declarations(folder / "firmware.py", package)
        for option in options:
            for spelling in (option, option.upper()):
                if spelling in declared:
                    given.setdefault(option, declared[spelling])
    return ModelFolder(tuple(packages), **given)


def folder_of(spec: SpecData) -> ModelFolder:
    return _folder_of_class(MODELS[spec.model])
