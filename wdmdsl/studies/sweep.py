"""Running every point of a study, and resuming one that was stopped."""

import itertools
import math
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

from wdmdsl import compiler, language
from wdmdsl.compiler.settings import Settings
from wdmdsl.ir import InputError, Scenario, refusal
from wdmdsl.report import output
from wdmdsl.report.facts import repeat
from wdmdsl.studies import pools
from wdmdsl.studies.jobs import Job, ScenarioJob
from wdmdsl.studies.point import Point, failure
from wdmdsl.studies.study import RESULTS, STUDY, Axis, Row, Study
from wdmdsl.studies.study_report import ShownStudy, StudyReport

#: At the default time limit, this many points keep a core busy for half a week.
MAX_POINTS = 10_000

Watch = Callable[[int, float | None], None]


class Sweep:
    """A study about to run. Creating it checks the scenario, the size and the folder."""

    def __init__(
        self, path: Path, folder: Path, overrides: Mapping[str, str], settings: Settings
    ) -> None:
        self._path, self._folder, self._settings = path, folder, settings
        self._overrides = dict(overrides)
        swept = language.sweeps(path, overrides)
        _refuse_absurd(swept)
        self._axes = {one.param: tuple(value.text for value in one) for one in swept}
        self.size = math.prod(map(len, self._axes.values()))
        self._base = self._load({})
        self.remarks = self._base.origin.remarks
        if not swept and not overrides:
            mend = "add one, such as `sweep load over [1, 2, 3] Tbps`, or use `wdm run`"
            raise InputError(self._base.error("", "missing", "there is no `sweep` statement", mend))
        output.prepare(folder, STUDY, RESULTS, output.REPORT)
        grid = itertools.product(*self._axes.values())
        self._rows = [Row(params=dict(zip(self._axes, values, strict=True))) for values in grid]
        #: The rows that wait for each point under way: a param may make no difference.
        self._waiting: dict[str, list[tuple[int, Point]]] = {}
        #: The params that have been the solver's seed at every point so far.
        self._solver_seeds = {name for name, values in self._axes.items() if len(values) > 1}
        self._fresh: set[str] = set()
        self._done = self.kept = 0

    @property
    def computed(self) -> int:
        return len(self._fresh)

    def run(
        self,
        cores: int | None = None,
        scheduler: str | None = None,
        watch: Watch = lambda done, seconds_left: None,
        announce: Callable[[str], None] = lambda message: None,
    ) -> Study:
        """Each result is stored as it comes. The table is written however the run ends."""
        started = time.monotonic()

        def report_progress() -> None:
            pace = (time.monotonic() - started) / self.computed if self.computed else None
            watch(self._done, pace and pace * (self.size - self._done))

        try:
            with pools.opened(cores, self._base.solve.jobs or 1, scheduler, announce) as pool:
                for key, result in pools.completed(pool, self._jobs(report_progress)):
                    self._finish(key, result)
                    report_progress()
        finally:
            study = self._study()
            if self._done:
                files = {STUDY: study.model_dump_json(indent=2) + "\n", RESULTS: study.to_csv()}
                output.write(self._folder, files)
                output.write(self._folder, {output.REPORT: StudyReport(study).html()})
        return study

    def _load(self, params: dict[str, str]) -> Scenario:
        scenario = language.load(self._path, overrides=self._overrides | params)
        return self._settings.applied_to(scenario)

    def _jobs(self, report_progress: Callable[[], None]) -> Iterator[tuple[str, Job]]:
        """The points that have no result yet, loaded one at a time to bound the memory."""
        for index, params in enumerate([row.params for row in self._rows]):
            report_progress()
            try:
                point = Point(params, self._load(params), self._folder)
                if not point.simulated:
                    compiler.validate(point.scenario)
            except Exception as error:
                self._record(index, failure(params, error))
                continue
            seed = str(point.scenario.solve.seed)
            self._solver_seeds &= {name for name, value in params.items() if value == seed}
            if point.key in self._waiting:
                self._waiting[point.key].append((index, point))
            elif row := point.stored():
                self.kept += point.key not in self._fresh
                self._record(index, row)
            else:
                self._waiting[point.key] = [(index, point)]
                yield point.key, ScenarioJob.of(point.scenario, point.simulated)

    def _finish(self, key: str, result: str | Exception) -> None:
        for index, point in self._waiting.pop(key):
            row = point.store(result) if isinstance(result, str) else failure(point.params, result)
            self._record(index, row)
        self._fresh.add(key)

    def _record(self, index: int, row: Row) -> None:
        self._rows[index] = row
        self._done += 1

    def _study(self) -> Study:
        base, flags = self._base, self._settings._asdict()
        goals = (term.metric for goal in (*base.objectives, *base.requires) for term in goal.terms)
        seeds = self._solver_seeds if any(row.metrics for row in self._rows) else set()
        axes = (
            Axis(name=name, values=values, seed="seed" in name or name in seeds)
            for name, values in self._axes.items()
        )
        return ShownStudy(
            file=self._path.name,
            source=base.origin.text,
            command=repeat.command("sweep", self._path.name, self._overrides, flags),
            goals=("blocking",) if base.simulate else tuple(dict.fromkeys(goals)),
            axes=tuple(axes),
            rows=tuple(self._rows),
        )


def _refuse_absurd(swept: Sequence[language.Sweep]) -> None:
    if (size := math.prod(one.count for one in swept)) > MAX_POINTS:
        factors = " × ".join(f"{one.count:,}" for one in swept) + " = " if swept[1:] else ""
        message = f"this study has {factors}{size:,} points; the limit is {MAX_POINTS:,}"
        mend = "take fewer values, or split the study with --set"
        span = max(swept, key=lambda one: one.count).span
        raise refusal("limit", message, mend, span)
