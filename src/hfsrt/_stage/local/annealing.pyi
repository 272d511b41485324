from hfsrt._core.improver import Improver
from hfsrt._stage.problem import Stage

class Annealing(Improver):
    def __init__(self, stage: Stage, seed: int) -> None: ...
