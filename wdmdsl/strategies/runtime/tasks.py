"""The tasks of a run, which take turns on its cores."""

import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

_HURRIED = 0.2


@dataclass(eq=False)
class _Task:
    used: float
    since: float = 0.0
    running: bool = False
    asleep: bool = False
    #: What its turns count for.
    weight: float = 1.0
    #: The task that is waiting for it, and for all that it spawns.
    waiter: "_Task | None" = None


class Tasks:
    """Threads of which at most `cores` run at a time; next comes the one that has had least.

    With one core, and turns counted `by_work`, the order of events is the same in every run.
    """

    def __init__(self, cores: int, *, by_work: bool, on_error: Callable[[], None]) -> None:
        self._cores, self._by_work, self._on_error = cores, by_work, on_error
        self._changed = threading.Condition()
        self._tasks: list[_Task] = []
        self._current = threading.local()
        self._started = False
        self.errors: list[BaseException] = []

    def spawn(self, function: Callable[[], None], waiter: _Task | None = None) -> None:
        with self._changed:
            used = min((other.used for other in self._tasks if not other.asleep), default=0.0)
            parent: _Task | None = getattr(self._current, "task", None)
            task = _Task(used, weight=waiter.weight if waiter else 1.0)
            task.waiter = waiter or (parent and parent.waiter)
            self._tasks.append(task)
            self._hand_out()
        threading.Thread(target=self._run, args=(task, function), daemon=True).start()

    def together(self, functions: Sequence[Callable[[], None]]) -> None:
        """From within a task: run the functions side by side, until they and all they spawn end."""
        task: _Task = self._current.task
        with self._changed:
            for function in functions:
                self.spawn(function, task)
            task.running, task.asleep = False, True
            self._hand_out()
            self._changed.wait_for(lambda: task.running)

    def start(self) -> None:
        """No task runs before this."""
        with self._changed:
            self._started = True
            self._hand_out()

    def wait(self, seconds: float) -> bool:
        """Whether all tasks ended within that time."""
        with self._changed:
            return self._changed.wait_for(lambda: not self._tasks, seconds)

    def hurry(self, urgent: bool = True) -> None:
        """From within a task: give it, and those that it runs `together`, several turns for one."""
        self._current.task.weight = _HURRIED if urgent else 1.0

    def take_turns(self, work: float) -> None:
        task: _Task | None = getattr(self._current, "task", None)
        if task is None:
            return
        with self._changed:
            task.used += task.weight * (work if self._by_work else time.monotonic() - task.since)
            task.running = False
            self._hand_out()
            self._changed.wait_for(lambda: task.running)

    def _hand_out(self) -> None:
        free = self._cores * self._started - sum(task.running for task in self._tasks)
        waiting = [task for task in self._tasks if not (task.running or task.asleep)]
        waiting.sort(key=lambda task: task.used)
        for task in waiting[:free]:
            task.running, task.since = True, time.monotonic()
        if len(waiting) != 1 or waiting[0] is not getattr(self._current, "task", None):
            self._changed.notify_all()

    def _run(self, task: _Task, function: Callable[[], None]) -> None:
        with self._changed:
            self._changed.wait_for(lambda: task.running)
        self._current.task = task
        try:
            function()
        except BaseException as error:
            self.errors.append(error)
            self._on_error()
        finally:
            with self._changed:
                self._tasks.remove(task)
                if waiter := task.waiter:
                    waiter.asleep = any(other.waiter is waiter for other in self._tasks)
                    waiter.used = task.used
                self._hand_out()
                self._changed.notify_all()
