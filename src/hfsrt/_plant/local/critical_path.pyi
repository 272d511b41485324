from hfsrt._core.improver import Improver
from hfsrt._plant.shop import Shop

class CriticalPath(Improver):
    def __init__(self, shop: Shop, seed: int) -> None: ...
