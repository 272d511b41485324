"""A rule that hfsrt does not model, added in CP-SAT: one worker does all removals at stage 1.

The schedule from hfsrt is the hint. Its bound holds too, since a further rule cannot help.
"""

from ortools.sat.python import cp_model

import hfsrt

line = hfsrt.generate(10, [2, 2], processing=20, removal=8, seed=2)
relaxed = hfsrt.solve(line)
processing, removal = line.processing.tolist(), line.removal.tolist()
horizon = int(line.processing.sum() + line.removal.sum())

model = cp_model.CpModel()
makespan = model.new_int_var(relaxed.lower_bound, horizon, "makespan")
on_stage, removals = ([], []), []
for j in range(line.num_jobs):
    arrival = 0
    for k in range(2):
        start = model.new_int_var(0, horizon, f"start_{j}_{k}")
        model.add_hint(start, int(relaxed.schedule.start[j, k]))
        model.add(start >= arrival)
        held = processing[j][k] + removal[j][k]
        on_stage[k].append(model.new_fixed_size_interval_var(start, held, ""))
        arrival = start + held
        if k == 0:
            done = start + processing[j][k]
            removals.append(model.new_fixed_size_interval_var(done, removal[j][k], ""))
    model.add(makespan >= arrival)
for intervals, machines in zip(on_stage, line.machines, strict=True):
    model.add_cumulative(intervals, [1] * len(intervals), machines)
model.add_no_overlap(removals)
model.minimize(makespan)

solver = cp_model.CpSolver()
solver.parameters.max_time_in_seconds = 5
status = solver.solve(model)
assert status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
print(f"makespan {relaxed.objective} without the rule, {solver.value(makespan)} with it")
