"""The coefficients of the broadcast models of the ionosphere."""

from navmsg.codec.kinds.declaration import SetKind, each

_CUBIC_UNITS = ("s", "s/rad", "s/rad^2", "s/rad^3")
ALPHAS = ("alpha0", "alpha1", "alpha2", "alpha3")
BETAS = ("beta0", "beta1", "beta2", "beta3")
_CUBICS = dict(zip(ALPHAS + BETAS, _CUBIC_UNITS * 2, strict=True))
_BDGIM_TERMS = {f"alpha{number}": "TECU" for number in range(1, 10)}

KLOBUCHAR = SetKind(
    name="klobuchar",
    meaning="klobuchar",
    title="Klobuchar ionosphere",
    parameters=_CUBICS | {"region": "1"},
    required=each(*_CUBICS),
    c_tag="KLOBUCHAR",
    dated=False,
)

BEIDOU_KLOBUCHAR = SetKind(
    name="beidou_klobuchar",
    meaning="beidou_klobuchar",
    title="BeiDou Klobuchar ionosphere",
    parameters=_CUBICS,
    required=each(*_CUBICS),
    c_tag="BEIDOU_KLOBUCHAR",
    dated=False,
)

NEQUICK = SetKind(
    name="nequick",
    meaning="nequick",
    title="NeQuick ionosphere",
    parameters={"ai0": "sfu", "ai1": "sfu/rad", "ai2": "sfu/rad^2", "disturbance_flags": "1"},
    required=each("ai0", "ai1", "ai2"),
    c_tag="NEQUICK",
    dated=False,
)

BDGIM = SetKind(
    name="bdgim",
    meaning="bdgim",
    title="BDGIM ionosphere",
    parameters=_BDGIM_TERMS,
    required=each(*_BDGIM_TERMS),
    c_tag="BDGIM",
    dated=False,
)
