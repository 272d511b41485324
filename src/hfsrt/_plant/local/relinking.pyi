from hfsrt._core.improver import Improver
from hfsrt.forms.graph import Graph

class Relinking(Improver):
    def __init__(self, graph: Graph, seed: int) -> None: ...
    @staticmethod
    def suits(graph: Graph) -> bool: ...
