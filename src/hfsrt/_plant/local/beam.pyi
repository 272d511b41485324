from hfsrt._core.improver import Improver
from hfsrt._plant.shop import Shop

class Beam(Improver):
    def __init__(self, shop: Shop, seed: int) -> None: ...
    @staticmethod
    def suits(shop: Shop) -> bool: ...
