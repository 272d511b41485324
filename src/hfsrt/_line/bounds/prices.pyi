from hfsrt._line.problem import Line

class Prices:
    def adapted(self, line: Line, target: int) -> Prices: ...
