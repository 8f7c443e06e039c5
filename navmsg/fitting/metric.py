"""What a change of a set's parameters costs in SISRE, near the float solution."""

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.fitting.least_squares import Samples, Weighting, jacobian
from navmsg.models.base import Values
from navmsg.models.short_arc import ShortArcModel

LINEARISATION_ERROR = 0.002  # m that a move along a weak direction may bend away from the straight


class Metric:
    """The linearised fit of each window of a batch, in the broadcast parameters.

    A prior is given by its stiffness (sets, n): the metres of SISRE that it charges for each unit
    by which a parameter leaves the prior's centre.
    """

    def __init__(self, model: ShortArcModel, samples: Samples, values: Values) -> None:
        line = model.linearise(samples.named(model.to_unknowns(values)), samples.elapsed)
        self.position = line.position
        """Of the float solution (3, sets, times)."""
        by_unknown = np.asarray(np.linalg.qr(jacobian(model, line, Weighting(samples)), mode="r"))
        self._design = by_unknown @ _unknowns_by_parameters(model, values, len(samples))
        self.leverage = np.linalg.norm(self._design, axis=1)
        """The SISRE that a unit of each parameter alone causes (sets, n)."""

        # A move of d along a curve of radius R leaves the straight by d²/2R.
        along_orbit = np.zeros_like(self.leverage)
        if model.curved:
            radius = np.linalg.norm(samples.positions[:, :1], axis=2)
            along_orbit = self.leverage * np.sqrt(LINEARISATION_ERROR / radius)
        self.linearity_prior = along_orbit.copy()
        """Centred on the floats, it keeps moves so short that one linearisation is enough."""
        for name, (metres_per_unit, bend_radius) in model.bend_radii(values).items():
            stiffness = metres_per_unit * np.sqrt(LINEARISATION_ERROR / bend_radius)
            self.linearity_prior[:, model.parameters.index(name)] = stiffness
        self.strict_prior = np.maximum(self.linearity_prior, along_orbit)
        """The same, if a move can change those radii too, as one of e does when e is near 0."""

    def triangles(self, prior: Floats, sets: slice | Ints = slice(None)) -> Floats:
        """The square-root information matrices (sets, n, n) of the fit and a prior together."""
        prior_rows = prior[:, None] * np.eye(prior.shape[1])
        stacked = np.concatenate([self._design[sets], prior_rows], axis=1)
        return np.asarray(np.linalg.qr(stacked, mode="r"))


def _unknowns_by_parameters(model: ShortArcModel, values: Values, sets: int) -> Floats:
    """The partials (sets, n, n) of the unknowns of the fit by the broadcast parameters."""
    is_unknown = [name not in model.replaced for name in model.parameters]
    partials = np.tile(np.diag(np.array(is_unknown, dtype=float)), (sets, 1, 1))
    for (unknown, name), partial in model.unknown_partials(values).items():
        partials[:, model.unknowns.index(unknown), model.parameters.index(name)] = partial
    return partials
