"""The steps from the classes' years to their common level, which every flow that needs a level runs."""

from ratewright.flows.stages.common_level import excess, factors, input_factors, levelled
from ratewright.flows.stages.development import bases, classes, triangles
from ratewright.flows.stages.development.factors import triangle_factors

DEVELOPMENT = (
    triangles.loss_triangles,
    bases.bases,
    input_factors.rate_level_factors,
    triangle_factors,
    classes.class_development,
    factors.common_levels,
)
FACTORS = (factors.year_factors, excess.expected_excess)
TOTALS = (levelled.levelled_experience, levelled.indications)
