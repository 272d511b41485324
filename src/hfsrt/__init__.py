from hfsrt.model.instance import Instance
from hfsrt.parallel import solve_parallel
from hfsrt.solver import solve
from hfsrt.heuristic import two_phase
