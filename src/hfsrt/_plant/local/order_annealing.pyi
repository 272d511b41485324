from hfsrt._core.improver import Improver
from hfsrt._plant.shop import Shop

class OrderAnnealing(Improver):
    def __init__(self, shop: Shop, seed: int, in_windows: bool) -> None: ...
    @staticmethod
    def suits(shop: Shop) -> bool: ...
