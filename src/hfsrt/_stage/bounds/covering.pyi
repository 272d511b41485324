from hfsrt._core.search import Search
from hfsrt._stage.problem import Stage

class Covering(Search):
    @staticmethod
    def suits(stage: Stage, horizon: int) -> bool: ...
    def __init__(self, stage: Stage, horizon: int, seed: int) -> None: ...
