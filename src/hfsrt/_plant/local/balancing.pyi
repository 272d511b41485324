from hfsrt._core.improver import Improver
from hfsrt.model.checks import Ints

class Balancing(Improver):
    def __init__(self, lengths: Ints, free: Ints, prices: Ints, seed: int) -> None: ...
