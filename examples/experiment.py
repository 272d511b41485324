"""A small experiment: what do transfer lots gain in a job shop, and how sure is that?

A limit on work, unlike one on time, gives the same figures on every run and every machine.
"""

from statistics import fmean

import hfsrt

SHOPS = [hfsrt.generate(5, [1] * 4, removal=0, seed=seed, fields=["route"]) for seed in range(6)]

print("lots  makespan  bound  proven")
for lots in (1, 2, 4):
    cases = [shop.replace(lots=[lots] * shop.num_jobs) for shop in SHOPS]
    results = dict(hfsrt.solve_many(cases, work_limit=10**8, time_limit=None))
    assert all(hfsrt.verify(cases[i], own.schedule) == own.objective for i, own in results.items())
    value = fmean(result.objective for result in results.values())
    bound = fmean(result.lower_bound for result in results.values())
    proven = sum(result.status == "optimal" for result in results.values())
    print(f"{lots:4}  {value:8.1f}  {bound:5.1f}  {proven} of {len(cases)}")
