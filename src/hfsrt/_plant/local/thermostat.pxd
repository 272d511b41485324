# Annealing without a scale: the heat is steered so that a wanted share of worse moves is taken.

from libc.math cimport log, pow
from libc.stdint cimport uint64_t

from hfsrt._core.basics cimport random_unit


cdef struct Thermostat:
    double heat, share


cdef inline void cool(Thermostat* thermostat, double first, double last, double done) noexcept nogil:
    thermostat.share = first * pow(last / first, done)


cdef inline double allowance(const Thermostat* thermostat, uint64_t* random) noexcept nogil:
    return -thermostat.heat * log(random_unit(random))


cdef inline void record_worse(Thermostat* thermostat, bint taken) noexcept nogil:
    thermostat.heat *= 0.96 if taken else 1 + 0.04 * thermostat.share
    thermostat.heat = min(1e18, max(1e-3, thermostat.heat))


cdef inline double between(uint64_t* random, double low, double high) noexcept nogil:
    """Every order of magnitude is equally likely."""
    return low * pow(high / low, random_unit(random))
