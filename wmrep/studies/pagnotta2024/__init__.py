"""Pagnotta et al. 2024: alpha phase is less stable on trials that end in a swap error.

Besides the modules that every study has, `network` is the spiking model of its Figure 4.
"""

from typing import TYPE_CHECKING

from wmrep._fronts import offer_lazily

if TYPE_CHECKING:
    from wmrep.studies.pagnotta2024 import (
        analysis,
        claims,
        design,
        generator,
        loader,
        network,
        plots,
    )
    from wmrep.studies.pagnotta2024._subjects import subjects

__all__ = ["analysis", "claims", "design", "generator", "loader", "network", "plots", "subjects"]
offer_lazily(__name__)
