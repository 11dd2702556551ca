"""The strategy `search`: what runs, and what runs beside it."""

from wdmdsl.strategies.compiling import prepare
from wdmdsl.strategies.direct import offer_direct
from wdmdsl.strategies.run import Run
from wdmdsl.strategies.search import warm_up
from wdmdsl.strategies.search.engine import Engine


def solve(run: Run) -> None:
    instance, routed = run.instance, run.scenario.needs_routes
    if routed:
        from wdmdsl.strategies import spectrum
    if routed and instance.hop_limit == 1:
        spectrum.solve(run)
        return
    offer_direct(run)
    if run.stopped or not (instance.peak.any() and instance.pairs.any()):
        return
    prepare(run, "the search", warm_up.KERNELS, warm_up.exercise)
    if routed:
        spectrum.warm_up(run)
        run.tasks.spawn(lambda: spectrum.support(run))
    Engine(run).search()
