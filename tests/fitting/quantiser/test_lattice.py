"""Integer least squares, against brute force."""

import itertools

import numpy as np
import pytest

from navmsg.fitting.quantiser.lattice import babai_mean_square, closest_integers, nearby_integers


def test_the_lattice_search_finds_what_brute_force_finds():
    rng = np.random.default_rng(0)
    triangles = np.linalg.qr(rng.normal(size=(30, 4, 4)) + rng.normal(size=(30, 4, 1)), mode="r")
    reals = rng.uniform(-0.5, 0.5, (30, 4))
    integers, distances = closest_integers(triangles, reals, 1500)
    grid = np.array(list(itertools.product(range(-7, 8), repeat=4)))
    for triangle, real, found, distance in zip(triangles, reals, integers, distances, strict=True):
        assert distance == pytest.approx(np.sum((triangle @ (found - real)) ** 2))
        assert distance <= np.sum(((grid - real) @ triangle.T) ** 2, axis=1).min() + 1e-12


def test_the_list_of_nearest_points_is_that_of_brute_force():
    rng = np.random.default_rng(1)
    triangles = np.linalg.qr(rng.normal(size=(10, 3, 3)) + 3 * np.eye(3), mode="r")
    reals = rng.uniform(-2, 2, (10, 3))
    grid = np.array(list(itertools.product(range(-15, 16), repeat=3)))
    lists = nearby_integers(triangles, reals, 9, 10_000)
    for triangle, real, found in zip(triangles, reals, lists, strict=True):
        nearest = np.argsort(np.sum(((grid - real) @ triangle.T) ** 2, axis=1))[:9]
        assert sorted(found.tolist()) == sorted(grid[nearest].tolist())


def test_babai_rounding_of_a_skewed_cubic_lattice_errs_by_a_twelfth_in_each_axis():
    """The basis is unimodular, so LLL reduction must find the cube."""
    skewed = np.array([[2.0, 1.0, 1.0], [7.0, 4.0, 9.0], [1.0, 1.0, 7.0]])
    assert np.linalg.det(skewed) == pytest.approx(1)
    triangle = np.linalg.qr(skewed, mode="r")
    assert babai_mean_square(triangle[None]) == pytest.approx([3 / 12])
