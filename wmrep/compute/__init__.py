"""Work for each person, in parallel and with a cache that follows all that goes into a result."""

from typing import TYPE_CHECKING

from wmrep._fronts import offer_lazily

if TYPE_CHECKING:
    from wmrep.compute._batches import for_each_batch
    from wmrep.compute._parallel import for_each

__all__ = ["for_each", "for_each_batch"]
offer_lazily(__name__)
