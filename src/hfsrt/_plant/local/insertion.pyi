from hfsrt._core.improver import Improver
from hfsrt.forms.flow import Flow

class Insertion(Improver):
    def __init__(self, flow: Flow, seed: int) -> None: ...
    @staticmethod
    def suits(flow: Flow, upper: int) -> bool: ...
