from hfsrt._plant.plans import TimedPlan
from hfsrt._plant.shop import Shop
from hfsrt.model.checks import Ints

def postpone(shop: Shop, plan: Ints, allowed: Ints, end: int) -> TimedPlan | None: ...
