"""Monte Carlo integration: plain, by importance, by recursive stratification, by trees, and with less variance.

An integrand takes one argument per coordinate, `h(x)` or `h(x, y)`, or one point, and is fastest if it accepts arrays;
four trial calls find that out. Every method takes a budget of `n` evaluations of h, pilot and training points included,
and returns an `Integral`. It holds on to `keep` of its points, 4096 by default, which changes nothing else.
`importance_resample` is apart: it turns weighted points into draws.
"""

from simlib.integration.averages import Average, Weighted, hit_or_miss, importance, midpoint_grid, plain
from simlib.integration.box import Integral
from simlib.integration.cases import Case, close_pairs, gamma_integral, normal_tail, typed_case
from simlib.integration.interval import UnitIntegrand, on_unit_interval
from simlib.integration.moments import contour_integrand, contour_moment
from simlib.integration.quadrature import Cubature, cubature
from simlib.integration.reduction import Reduced, antithetic, control_variate, sobol, stratified
from simlib.integration.resampling import Resampled, importance_resample, pareto_k
from simlib.integration.stratification import Bisection, Strata, miser
from simlib.integration.trees import Tree, TreeIntegral, best_split, fit_tree, tree_importance

__all__ = [
    "Average",
    "Bisection",
    "Case",
    "Cubature",
    "Integral",
    "Reduced",
    "Resampled",
    "Strata",
    "Tree",
    "TreeIntegral",
    "UnitIntegrand",
    "Weighted",
    "antithetic",
    "best_split",
    "close_pairs",
    "contour_integrand",
    "contour_moment",
    "control_variate",
    "cubature",
    "fit_tree",
    "gamma_integral",
    "hit_or_miss",
    "importance",
    "importance_resample",
    "midpoint_grid",
    "miser",
    "normal_tail",
    "on_unit_interval",
    "pareto_k",
    "plain",
    "sobol",
    "stratified",
    "tree_importance",
    "typed_case",
]
