from hfsrt._line.problem import Line
from hfsrt.model.checks import Ints

def johnson_schedule(line: Line, mirror: Line, lower: int) -> tuple[int, Ints]: ...
