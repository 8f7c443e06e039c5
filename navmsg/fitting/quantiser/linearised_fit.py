"""What a change of a set's parameters costs in SISRE, near the float solution."""

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.fitting.least_squares import Samples, Weighting, jacobian, qr_triangles
from navmsg.models.base import Values
from navmsg.models.short_arc import ShortArcModel

LINEARISATION_ERROR = 0.002  # m by which the true model may depart from the linear one


class LinearisedFit:
    """The fit of each window of a batch, linearised in the broadcast parameters.

    A prior is given by its weights (sets, n): the metres of SISRE that it charges for each unit by
    which a parameter leaves the prior's centre.
    """

    def __init__(self, model: ShortArcModel, samples: Samples, values: Values) -> None:
        unknowns = samples.with_validity(model.to_unknowns(values))
        linearisation = model.linearise(unknowns, samples.elapsed)
        by_unknown = qr_triangles(jacobian(model, linearisation, Weighting(samples)))
        self._design_matrix = by_unknown @ _unknowns_by_parameters(model, values, len(samples))

        self.positions = linearisation.position
        """Of the float solution (3, sets, times), in metres."""
        self.sensitivity = np.linalg.norm(self._design_matrix, axis=1)
        """The metres of SISRE that a unit of each parameter alone causes (sets, n)."""

        along_orbit = np.zeros_like(self.sensitivity)
        if model.curved:
            orbit_radius = np.linalg.norm(samples.positions[:, :1], axis=2)
            along_orbit = _linearity_weight(self.sensitivity, orbit_radius)
        self.linearity_prior = along_orbit.copy()
        """Centred on the floats, it keeps changes so small that one linearisation is enough."""
        for name, (metres_per_unit, radius) in model.curvature_radii(values).items():
            column = model.parameters.index(name)
            self.linearity_prior[:, column] = _linearity_weight(metres_per_unit, radius)
        self.strict_linearity_prior = np.maximum(self.linearity_prior, along_orbit)
        """The same, for changes so large that they alter the model's radii of curvature too."""

    def triangles(self, prior: Floats, sets: slice | Ints = slice(None)) -> Floats:
        """The square-root information matrices R (sets, n, n) of the fit and a prior together."""
        prior_rows = prior[:, None] * np.eye(prior.shape[1])
        return qr_triangles(np.concatenate([self._design_matrix[sets], prior_rows], axis=1))


def _linearity_weight(metres_per_unit: Floats, radius_of_curvature: Floats) -> Floats:
    """The weight for a parameter that moves the satellite along a curve of radius ρ.

    A move of d leaves the tangent by d²/2ρ. This weight charges ε, the LINEARISATION_ERROR, for the
    move d = √(ερ), which leaves it by ε/2.
    """
    return metres_per_unit * np.sqrt(LINEARISATION_ERROR / radius_of_curvature)


def _unknowns_by_parameters(model: ShortArcModel, values: Values, sets: int) -> Floats:
    """The partials (sets, n, n) of the unknowns of the fit by the broadcast parameters."""
    diagonal = [0.0 if name in model.replaced else 1.0 for name in model.parameters]
    partials = np.tile(np.diag(diagonal), (sets, 1, 1))
    for (unknown, name), partial in model.unknown_partials(values).items():
        partials[:, model.unknowns.index(unknown), model.parameters.index(name)] = partial
    return partials
