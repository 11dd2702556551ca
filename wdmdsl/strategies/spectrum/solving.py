"""How the bounds, the models and the search of the optical layer share a run."""

from wdmdsl.bounds.spectrum import spectrum_proofs
from wdmdsl.models.assembly import wanted_metrics
from wdmdsl.strategies.direct import offer_direct
from wdmdsl.strategies.exact import solve as exact
from wdmdsl.strategies.run import Run
from wdmdsl.strategies.spectrum import pooling
from wdmdsl.strategies.spectrum.engine import Engine
from wdmdsl.strategies.spectrum.warming import warm_up

#: Shares of what is left of the run. SCIP keeps its core until it is done.
_ONE_HOP_SHARE, _POOLED_SHARE, _EXACT_SHARE = 0.2, 0.8, 0.6
#: Variables of an exact model that may still close a gap: at most, at once, and for each second.
_SMALL, _TINY, _PER_SECOND = 15_000, 1_500, 1_000
#: Routes and wavelengths decide these by themselves, and the LP bounds them as well as a MILP.
_SEARCHED = {"wavelengths", "max_link_load", "hops", "single_hop", "routing_changes"}


def _finish_exactly(run: Run) -> None:
    if not run.stopped and exact.is_within(run, min(_SMALL, _TINY + _PER_SECOND * run.remaining)):
        exact.optimize(run, _EXACT_SHARE)


def solve(run: Run) -> None:
    """The whole engine for a scenario with routes in which no traffic is groomed."""
    instance = run.instance
    offer_direct(run)
    if run.stopped or not (instance.peak * instance.pairs).any():
        run.record(spectrum_proofs(instance, run))
        return
    warm_up(run)
    engine = Engine(run)
    engine.explore(range(1))

    def search() -> None:
        engine.explore()
        engine.polish_best()

    def prove() -> None:
        run.record(spectrum_proofs(instance, run))
        searched = len(instance.size) == 1 and wanted_metrics(run.instance.scenario) <= _SEARCHED
        if not searched or run.ledger.best is None:
            pooling.with_own_lightpaths(run, engine, _POOLED_SHARE)
        _finish_exactly(run)
        search()

    run.tasks.together([prove, *[search] * max(run.jobs - 1, 1)])


def support(run: Run) -> None:
    """Bounds and plans for a scenario with routes and grooming, beside the search for it."""
    run.record(spectrum_proofs(run.instance, run))
    if run.stopped or not (run.instance.peak.any() and run.instance.pairs.any()):
        return
    warm_up(run)
    pooling.with_grooming(run, _ONE_HOP_SHARE, one_hop=True)
    pooling.with_grooming(run, _POOLED_SHARE, one_hop=False)
    _finish_exactly(run)
