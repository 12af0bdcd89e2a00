"""Statistics across subjects: tests, corrections for many tests, effect sizes and power."""

from wmrep.core.stats.anova import Anova, RandomisedF, group_interaction, randomised_f, within_anova
from wmrep.core.stats.cluster import ClusterTest, cluster_test
from wmrep.core.stats.cluster_graph import neighbours
from wmrep.core.stats.group import (
    GroupTest,
    bootstrap_se,
    group_test,
    one_sample_t,
    permutation_p,
    proportion_interval,
    untied,
)
from wmrep.core.stats.map_tests import MapTest, group_map_test, shuffle_map_test
from wmrep.core.stats.maximum import MaximumTest, critical_value, group_null, maximum_test
from wmrep.core.stats.paired import bca_interval, cohens_d
from wmrep.core.stats.power import success_rates
from wmrep.core.stats.random_intercept import MixedFit, fit_random_intercept, likelihood_ratio_p
from wmrep.core.stats.tfce import tfce_p

__all__ = [
    "Anova",
    "ClusterTest",
    "GroupTest",
    "MapTest",
    "MaximumTest",
    "MixedFit",
    "RandomisedF",
    "bca_interval",
    "bootstrap_se",
    "cluster_test",
    "cohens_d",
    "critical_value",
    "fit_random_intercept",
    "group_interaction",
    "group_map_test",
    "group_null",
    "group_test",
    "likelihood_ratio_p",
    "maximum_test",
    "neighbours",
    "one_sample_t",
    "permutation_p",
    "proportion_interval",
    "randomised_f",
    "shuffle_map_test",
    "success_rates",
    "tfce_p",
    "untied",
    "within_anova",
]
