"""A receiver's orbit from its observations: Li et al. (2023).

`processing` joins the steps. `rinex` reads the table of `observations`, `screening` keeps those
that can be modelled, `arcs` divides them, `estimator` solves each arc, and `result` reports.
"""
