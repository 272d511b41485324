"""Each stage's machines and when they come free: from the options, or else from the workbook."""

from __future__ import annotations

from hfsrt.io.options import ReadOptions
from hfsrt.io.routes import Routes
from hfsrt.io.scaling import Series
from hfsrt.io.sheet import Problems
from hfsrt.io.shop import Shop
from hfsrt.model.errors import InputError
from hfsrt.model.instance import machine_counts


def _shop_keys(routes: Routes, shop: Shop) -> list[int | str]:
    """Where one side only numbers its stages, they are matched by position."""
    numbered = any(all(isinstance(s, int) for s in side) for side in (routes.stages, shop.names))
    if (
        numbered
        and len(shop.names) == len(routes.stages)
        and shop.names.keys() != routes.stages.keys()
    ):
        return list(shop.names)
    return list(routes.stages)


def stage_machines(
    name: str, routes: Routes, shop: Shop, options: ReadOptions, problems: Problems
) -> list[int]:
    stages = ", ".join(routes.stages.values())
    if options.machines is not None:
        counts = list(machine_counts(options.machines))
        if not routes.stages:
            routes.stages.update({k: str(k) for k in range(1, len(counts) + 1)})
        if len(counts) == len(routes.stages):
            return counts
        problems.append(
            f"{name}: has {len(routes.stages)} stages ({stages}), but machines has {len(counts)} "
            "counts; give one for each stage"
        )
    elif not shop.machines:
        example = ",".join("2" * len(routes.stages))
        problems.append(
            f"{name}: how many machines are there at the stages {stages}? "
            f"Give --machines {example}, or add a sheet with the columns Stage and Machines"
        )
    elif set(_shop_keys(routes, shop)) == shop.machines.keys():
        return [shop.machines[stage] for stage in _shop_keys(routes, shop)]
    else:
        problems.append(
            f"{shop.origin}: counts machines for {', '.join(shop.names.values())}, but the jobs' "
            f"stages are {stages}; use the same names"
        )
    return []


def free_times(routes: Routes, shop: Shop, options: ReadOptions) -> list[Series]:
    if options.available is not None:
        return given_free_times(options, len(routes.stages))
    if not shop.available:
        return []
    free = [shop.available.get(stage, Series([0], str)) for stage in _shop_keys(routes, shop)]
    return [series._replace(start=options.start) for series in free]


def given_free_times(options: ReadOptions, stages: int) -> list[Series]:
    lists = options.available
    if not hasattr(lists, "__len__") or len(lists) != stages:
        raise InputError(f"available: expected {stages} lists of times, one for each stage")
    return [
        Series(list(times) if hasattr(times, "__len__") else [times], lambda _: "available")
        for times in lists
    ]
