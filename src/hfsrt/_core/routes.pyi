from hfsrt.model.checks import Ints

def normalise(
    occupancy: Ints, lag: Ints, head: Ints, tail: Ints, available: tuple[Ints, ...]
) -> tuple[int, int]: ...
