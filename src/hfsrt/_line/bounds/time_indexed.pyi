from hfsrt._core.search import Search
from hfsrt._line.bounds.prices import Prices
from hfsrt._line.problem import Line

class TimeIndexed(Search):
    prices: Prices
    pressure: float
    @staticmethod
    def suits(line: Line, horizon: int, periods: int) -> bool: ...
    def __init__(self, line: Line, horizon: int, periods: int) -> None: ...
