"""Descending through stricter policies first: their plans are ours too, and are found sooner."""

import math

from wdmdsl.bounds.counting import fewest_ports
from wdmdsl.strategies.search.descent import descend
from wdmdsl.strategies.search.diving import dives_from_direct
from wdmdsl.strategies.search.gauges import Gauge
from wdmdsl.strategies.search.phase import Phase
from wdmdsl.strategies.search.problem import Rules
from wdmdsl.strategies.search.relay import Done, Relay

#: Fixed, unsplittable routing gets at most this part, and this much for each pair of nodes.
_RIGID_SHARE, _RIGID_PER_PAIR = 0.2, 1e-2
#: Static lightpaths get this part before they are reconfigured, or while they gain, up to that.
_STATIC_SHARE, _LONGEST_STATIC = 0.35, 0.85
#: Reconfiguring has this part to gain in. If it does not, static lightpaths get that part more.
_TRIAL_SHARE, _AGAIN_SHARE = 0.4, 0.6


class _Ladder:
    """Parts are of what is left of its own share of the run."""

    def __init__(self, relay: Relay, gauge: Gauge, share: float, done: Done) -> None:
        self._relay, self._run, self._gauge, self._done = relay, relay.run, gauge, done
        self._end, self._share = relay.run.remaining * (1 - share), share
        self._static = relay.problem.rules._replace(reconfigurable=False)
        self._least_static = gauge.of_static(fewest_ports(relay.run.instance).sum(axis=1).max())
        #: The goal of the layout at hand, once that carries the traffic.
        self._value = math.inf

    def _descend(self, part: float, done: Done, rules: Rules | None = None) -> Phase:
        share = part * max(1 - self._end / max(self._run.remaining, 1e-9), 0)
        phase = self._relay.phase(descend, self._gauge, share, done, rules, self._value)
        self._value = phase.value
        return phase

    def _is_settled(self, phase: Phase) -> bool:
        """Whether static lightpaths can gain nothing more."""
        return self._done(phase) or phase.cutoff < self._least_static

    def _is_spent(self, phase: Phase) -> bool:
        return self._is_settled(phase) or phase.has_slowed(self._share * _STATIC_SHARE)

    def _is_in_vain(self, phase: Phase) -> bool:
        return self._done(phase) or phase.has_slowed(self._share * _TRIAL_SHARE, lately=1)

    def _starts_rigid(self) -> bool:
        """One type with free routing does as well from direct lightpaths."""
        problem = self._relay.problem
        gains = problem.rules.fixed != problem.rules.unsplittable or problem.has_mixes
        first = not (self._relay.phases or problem.recreates or dives_from_direct(problem))
        return gains and first and problem.is_elastic and problem.instance.hop_limit > 1

    def climb(self) -> None:
        relay, run = self._relay, self._run
        if self._starts_rigid():
            enough = _RIGID_PER_PAIR * run.instance.nodes**2 / max(run.remaining - self._end, 1e-9)
            rigid = self._static._replace(fixed=True, unsplittable=True)
            self._descend(min(_RIGID_SHARE, enough), self._is_spent, rigid)
        if relay.problem.rules.reconfigurable and relay.layout.up.shape[1] == 1:
            # An upgrade buys so little that any step looks brisk, and reconfiguring is what saves.
            upgrade = run.instance.today.exists
            part = _STATIC_SHARE if upgrade else _LONGEST_STATIC
            steady = self._descend(part, self._is_spent, self._static)
            if steady.found and not (upgrade or self._is_settled(steady)):
                self._try_reconfiguring(steady)
        self._descend(1, self._done)

    def _try_reconfiguring(self, steady: Phase) -> None:
        """Where that gains next to nothing, static lightpaths get another turn, since they are
        searched far faster."""
        tried = self._descend(1, self._is_in_vain)
        if self._is_in_vain(tried) and not self._done(tried):
            self._relay.layout, self._value = steady.best, steady.value
            if self._descend(_AGAIN_SHARE, self._done, self._static).value >= tried.value:
                self._relay.layout, self._value = tried.best, tried.value


def equip(relay: Relay, gauge: Gauge, share: float, done: Done) -> None:
    """Lower the gauge, within that share of what is left of the run."""
    _Ladder(relay, gauge, share, done).climb()
