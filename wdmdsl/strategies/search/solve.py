"""The strategy `search`: what runs, and what runs beside it."""

from wdmdsl.models.assembly import wanted_metrics
from wdmdsl.strategies.direct import offer_direct
from wdmdsl.strategies.run import Run
from wdmdsl.strategies.search.engine import Engine
from wdmdsl.strategies.search.warm_up import warm_up
from wdmdsl.strategies.upgrade import offer_unchanged
from wdmdsl.strategies.whole import is_needed

#: The search cannot see traffic move, so an LP that can gets this share of the run.
_DIVING_SHARE = 0.9


def solve(run: Run) -> None:
    instance, routed = run.instance, run.scenario.needs_routes
    if routed:
        from wdmdsl.strategies import spectrum
    # That engine builds from nothing, and carries any share of a demand.
    if routed and instance.hop_limit == 1 and not (instance.today.exists or is_needed(instance)):
        spectrum.solve(run)
        return
    offer_unchanged(run)
    offer_direct(run)
    if run.stopped or not (instance.peak.any() and instance.pairs.any()):
        return
    warm_up(run)
    if routed:
        spectrum.warm_up(run)
        run.tasks.spawn(lambda: spectrum.support(run))
    elif instance.today.routes and "routing_changes" in wanted_metrics(run.instance.scenario):
        from wdmdsl.strategies.spectrum import pooling

        run.tasks.spawn(lambda: pooling.without_routes(run, _DIVING_SHARE))
    Engine(run).search()
