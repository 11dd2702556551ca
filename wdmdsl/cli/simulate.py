"""`wdm simulate`."""

from wdmdsl.cli import console, options, progress
from wdmdsl.cli.status import Status


def simulate(
    file: options.File,
    assignments: options.Set = None,
    arrivals: options.Arrivals = None,
    seed: options.Seed = None,
    as_json: options.Json = False,
) -> Status:
    """Estimate the blocking of dynamic traffic.

    Lightpath requests come and go at random. The scenario's `simulate` block chooses the routing
    and the wavelength assignment.
    """
    from wdmdsl.compiler.settings import Settings
    from wdmdsl.studies import simulation

    settings = Settings(seed=seed, arrivals=arrivals)
    scenario = settings.applied_to(options.scenario(file, assignments))
    with progress.live("starting") as line:

        def watch(share: float) -> None:
            line.text = f"{share:.0%} simulated"

        estimate = simulation.simulate(scenario, watch, line.announce)
    if as_json:
        console.say_json(estimate.model_dump(mode="json"))
    else:
        console.summarize(estimate.document)
    return Status.FAILED if estimate.unmet else Status.DONE
