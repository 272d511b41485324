from hfsrt._core.improver import Improver
from hfsrt.model.checks import Ints

class Tour(Improver):
    def __init__(self, distance: Ints, offset: int, stages: int, seed: int) -> None: ...
