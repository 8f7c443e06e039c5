"""The declared kinds of set: every SetKind in a file of this folder."""

from importlib import import_module
from pathlib import Path

from navmsg.codec.kinds.declaration import SetKind


def _declared() -> dict[str, SetKind]:
    names = sorted(path.stem for path in Path(__file__).parent.glob("[a-z]*.py"))
    modules = (import_module(f"{__package__}.{name}") for name in names if name != "registry")
    values = (value for module in modules for value in vars(module).values())
    return {kind.name: kind for kind in values if isinstance(kind, SetKind)}


KINDS = _declared()
