"""The parts that solve one stage: P|r,q|Cmax."""
