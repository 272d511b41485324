from hfsrt._plant.shop import Shop
from hfsrt.model.checks import Ints

class TimeGrid:
    def __init__(
        self, shop: Shop, heads: Ints, changeovers: Ints, horizon: int, shift: int, sampled: bool
    ) -> None: ...
    @staticmethod
    def modes(shop: Shop) -> int: ...
