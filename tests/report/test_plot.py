import pytest
from helpers import BOOK_LINE, BOOK_OPTIMUM, endless_line

import hfsrt
from hfsrt.report.plan import Plan
from hfsrt.report.sentences import verdict
from hfsrt.report.text import plan_text


def test_plot_draws_on_the_given_axes(tmp_path):
    ax = pytest.importorskip("matplotlib.figure").Figure().subplots()
    result = hfsrt.solve(BOOK_LINE.replace(job_names=[r"$\bad$", "b", "c", "d"]))
    assert hfsrt.plot_gantt(result, ax=ax) is ax
    assert [label.get_text() for label in ax.get_yticklabels()][-1] == "Stage 2 M2"
    assert ax.lines[0].get_xdata()[0] == BOOK_OPTIMUM
    for kind, mark in ("png", b"\x89PNG"), ("pdf", b"%PDF"):
        hfsrt.write_plan(result, tmp_path / f"plan.{kind}")
        assert (tmp_path / f"plan.{kind}").read_bytes().startswith(mark)


def test_only_a_proof_is_called_a_proof():
    plan = Plan(hfsrt.solve(endless_line(), time_limit=0))
    assert "a better plan may exist" in verdict(plan)
    assert "proven" not in verdict(plan)
    early = hfsrt.solve(BOOK_LINE.replace(due=[40] * 4, unit="h"), objective="max_lateness")
    assert verdict(Plan(early)).startswith("Every job is on time, with at least 4 h to spare")


def test_long_sequences_are_abridged():
    text = plan_text(Plan(hfsrt.solve(hfsrt.generate(500, [1, 45]), time_limit=0)))
    assert "... 490 more ..." in text
    assert text.endswith("6 more machines; save all with -o")
