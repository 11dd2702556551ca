"""The three-step heuristic for static lightpaths (thesis 4.4.2; Pavon-Marino and others)."""

from wdmdsl.lp.budget import Portion
from wdmdsl.strategies.published.multihour import konda_chow
from wdmdsl.strategies.published.multihour.problem import MultiHourProblem, algorithm
from wdmdsl.traffic.domination import envelope
from wdmdsl.traffic.domination.envelope import Envelope
from wdmdsl.traffic.domination.routing import Routing, chain

#: Step 1 is nearly all of the work.
_FIRST_STEP_SHARE = 0.9
#: SCIP can overrun its share, and without step 2 nothing is gained. It seldom needs this much.
_SECOND_STEP_WORK = 0.3


@algorithm
def solve(problem: MultiHourProblem) -> None:
    dominating = _replace_with_one(problem)
    if dominating.unsolved:
        problem.run.announce(
            f"the limit cut {dominating.unsolved} of the programs of step 1 short; "
            "each gave its best point, at worst the element-wise maximum"
        )
    problem.ensure(_SECOND_STEP_WORK)
    if problem.run.instance.unsplittable:
        count, routing = konda_chow.unsplittable(dominating.matrix, problem)
        problem.deliver(count[None], _unsplit_routings(problem, dominating, routing))
    else:
        count = konda_chow.splittable(dominating.matrix, problem)
        fixed = problem.kind == "total"
        problem.deliver(count[None], routed_for=dominating.matrix if fixed else None)


def _replace_with_one(problem: MultiHourProblem) -> Envelope:
    """Step 1, on the maximal non-dominated set unless `prefilter` is off."""
    method = envelope.hierarchical if problem.option("hierarchical") else envelope.relaxed
    parts = [Envelope(matrix) for matrix in problem.demand]
    return method(parts, problem.kind, Portion(problem.budget, _FIRST_STEP_SHARE), problem.run.seed)


def _unsplit_routings(
    problem: MultiHourProblem, dominating: Envelope, routing: Routing
) -> list[Routing]:
    """Step 3 is NP-hard with unsplittable flows, but the proof of Lemma 5 builds a solution."""
    if problem.kind == "total":
        return [routing]
    by_slot = dict(zip(problem.kept.tolist(), dominating.routings(routing), strict=True))
    for slot, cover in problem.covers.items():
        by_slot[slot] = chain(cover.routing, by_slot[cover.slot])
    return [by_slot[slot] for slot in range(len(by_slot))]
