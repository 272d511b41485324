"""What users hold: the instance, its table of operations, schedules, results and errors."""

import numpy as np

# Sums of ticks would overflow in silence, and give false bounds.
if np.iinfo(np.int_).bits < 64:
    raise ImportError(
        "hfsrt needs numpy's integers to have 64 bits: use a 64-bit Python and, on Windows, "
        "numpy 2 or later"
    )
