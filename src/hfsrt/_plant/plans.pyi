from typing import NamedTuple

from hfsrt._plant.shop import Shop
from hfsrt.model.checks import Ints

class TimedPlan(NamedTuple):
    value: int
    capped: int
    excess: int
    plan: Ints
    start: Ints

def retime(
    shop: Shop, plan: Ints, floors: Ints | None = None, most_work: int = ...
) -> TimedPlan | None: ...
def keeps_past(shop: Shop) -> bool: ...
