"""Forces and integrators, compiled by numba. Units are SI.

A state is (x, y, z, vx, vy, vz). `inertial` integrates it under all forces, and `earth_fixed` under
the gravity field alone. `force_model` chooses the forces for a satellite of unknown build.
"""
