from hfsrt._plant.shop import Shop
from hfsrt.model.checks import Ints

class Appender:
    work: int
    def __init__(self, shop: Shop, gaps: int = ...) -> None: ...
    def build(self, order: Ints, patience: int = ...) -> tuple[Ints, int]: ...
