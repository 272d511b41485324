"""Every field of an instance, as a rule that may be in force or as something that is no rule.

A method for a special structure lists the rules that it allows. So a new rule falls through to the
general engine until somebody adds it to such a list.
"""

from __future__ import annotations

# These give an instance its size, describe it, or only qualify one of the rules.
NO_RULES = frozenset(
    {
        *("machines", "due", "weight", "family", "removal_needs_job", "setup_needs_job"),
        *("job_names", "stage_names", "machine_names", "family_names", "labels", "notes"),
        *("step_names", "scale", "unit"),
    }
)
# What the reduced form states exactly.
IDEAL_RULES = frozenset({"setup", "removal", "transport", "release", "available"})
# "processing" is in force where it has a time for each machine.
PLANT_RULES = (
    *("route", "processing", "speed", "learning", "changeover", "removal_after", "last_family"),
    *("breaks", "unbroken", "precedence", "max_wait", "blocking", "same_order", "lots"),
    *("resources", "deadline", "pinned", "progress"),
)
# These only change how long an operation takes on each machine.
UNEQUAL_MACHINES = frozenset({"processing", "speed"})


def rule_titles(rules: frozenset[str]) -> list[str]:
    """The plant's rules among these, as messages name them."""
    titles = {"processing": "processing by machine"}
    return [titles.get(rule, rule) for rule in PLANT_RULES if rule in rules]
