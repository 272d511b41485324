# The heat of an annealing cycle, which falls geometrically with the work done,
# and in its last tenth to nothing.

from libc.math cimport log, pow
from libc.stdint cimport uint64_t

from hfsrt._core.basics cimport i64, random_unit


cdef struct Range:
    double low, high


cdef struct Cooling:
    double hot, cold
    i64 start, length  # in work


cdef inline bint has_cooled(const Cooling* cooling, i64 work) noexcept nogil:
    return work >= cooling.start + cooling.length


cdef inline double heat_at(const Cooling* cooling, i64 work) noexcept nogil:
    cdef double done = (work - cooling.start) / (cooling.length + 1.0)
    return cooling.hot * pow(cooling.cold / cooling.hot, done) * min(1.0, 10 * (1 - done))


cdef inline double allowance(double heat, uint64_t* random) noexcept nogil:
    """By how much the next move may be worse."""
    return -heat * log(random_unit(random))


cdef inline double between(uint64_t* random, Range span) noexcept nogil:
    """Every order of magnitude is equally likely."""
    return span.low * pow(span.high / span.low, random_unit(random))
