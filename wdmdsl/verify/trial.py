"""One property put to Hypothesis, within a time and a number of cases."""

import contextlib
import time
import zlib
from collections import Counter
from typing import NamedTuple

import hypothesis
from hypothesis import HealthCheck, Phase, Verbosity
from hypothesis.errors import HypothesisException

from wdmdsl.ir import Scenario
from wdmdsl.models.scaling import Scaling
from wdmdsl.verify.generation import scenarios
from wdmdsl.verify.property import Exercised, FalsifiedError, Property, UndecidedError
from wdmdsl.verify.variation import smaller, variations

#: Hypothesis spends the first tenth of a run on trivial cases, so runs are short and many.
_BATCH = 19
#: After so many cases in a row that show nothing, the property does not apply.
_PATIENCE = 150


class Failure(NamedTuple):
    scenario: Scenario
    message: str


class _Enough(BaseException):
    """Ends a run from within. Hypothesis would take an `Exception` for a failing case."""


class Trial:
    def __init__(self, about: Property, cases: int) -> None:
        self._about, self._cases = about, cases
        self._deadline = self._shrinking_deadline = 0.0
        self._faults: dict[tuple[str, int], str | None] = {}
        self._idle = 0
        self.exercised: Counter[Exercised] = Counter()
        self.excuses: Counter[str] = Counter()
        #: Hypothesis tries only simpler cases once one has failed, so the last is the simplest.
        self.failure: Failure | None = None

    @property
    def _over(self) -> bool:
        if self.failure:
            return time.monotonic() > self._shrinking_deadline
        done = self.exercised.total() >= self._cases or self._idle >= _PATIENCE
        return done or time.monotonic() > self._deadline

    def _fault(self, scenario: Scenario) -> str | None:
        try:
            exercised = self._about.check(Scaling(scenario).scaled) or Exercised.FULLY
        except UndecidedError as excuse:
            self.excuses[str(excuse)] += 1
        except FalsifiedError as error:
            return str(error)
        except Exception as error:  # A crash refutes a claim as well as a wrong answer does.
            return f"{type(error).__name__}: {error}"
        else:
            if not self.failure:
                self.exercised[exercised] += 1
                self._idle = 0
        return None

    def _fails(self, drawn: Scenario) -> bool:
        """Each different case is checked, and counted, once."""
        scenario = self._about.prepare(drawn)
        key = scenario.fingerprint, scenario.solve.seed
        self._idle += 1
        if key not in self._faults:
            self._faults[key] = self._fault(scenario)
        if (fault := self._faults[key]) is not None:
            self.failure = Failure(scenario, fault)
        return fault is not None

    def _batch(self, cases: hypothesis.strategies.SearchStrategy[Scenario], seed: int) -> None:
        @hypothesis.seed(seed)
        @hypothesis.settings(
            max_examples=_BATCH,
            phases=(Phase.generate, Phase.shrink),
            database=None,
            deadline=None,
            derandomize=False,
            report_multiple_bugs=False,
            suppress_health_check=list(HealthCheck),
            verbosity=Verbosity.quiet,
        )
        @hypothesis.given(cases)
        def holds(scenario: Scenario) -> None:
            if self._over:
                raise _Enough
            if self._fails(scenario):
                raise FalsifiedError

        try:
            holds()
        except HypothesisException:  # Every case that was drawn was rejected.
            self._idle += _BATCH

    def check_given(self, given: Scenario) -> str:
        """Check the user's scenario as it is, and say how that went."""
        if self._fails(given):
            return "refuted"
        if self.excuses:
            return next(iter(self.excuses))
        return "plan audited" if self.exercised[Exercised.PARTLY] else "holds"

    def run(self, given: Scenario | None, seed: int, seconds: float, to_shrink: float) -> None:
        """No case starts after `seconds`, or once one has failed, after `to_shrink`."""
        about, now = self._about, time.monotonic()
        self._deadline, self._shrinking_deadline = now + seconds, now + to_shrink
        if self.failure:
            self._cut_down()
            return
        rich = False
        with contextlib.suppress(_Enough, FalsifiedError):
            for batch in range(2**31):
                if self._over:
                    break
                drawn = scenarios(about.features, about.objectives, rich=rich)
                before = self.exercised.total()
                batch_seed = zlib.crc32(f"{seed} {about.name} {batch}".encode())
                self._batch(variations(given) if given else drawn, batch_seed)
                # A strategy may need several features at once, which plain cases seldom have.
                rich ^= self.exercised.total() == before

    def _cut_down(self) -> None:
        """Hypothesis shrinks only what it has drawn. A given scenario loses parts instead."""
        while self.failure and any(
            self._fails(part) for part in smaller(self.failure.scenario) if not self._over
        ):
            pass
