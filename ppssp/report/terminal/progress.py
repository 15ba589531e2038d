"""A line on the terminal that follows a solve (time, best plan, bound and gap) or a stress test."""

import time
from typing import Self

from rich.console import Console
from rich.live import Live
from rich.text import Text

from ppssp.instances.result import Improvement, relative_gap
from ppssp.report.wording import figure, percent, printable

_FIRST_REPORT, _LOGGED_EVERY = 2.0, 5.0  # seconds


class LiveProgress:
    """Pass `update` and `announce` to `solve` as `progress` and `notify`. Off a terminal only announcements show."""

    def __init__(self, console: Console, time_limit: float) -> None:
        self._console = console
        self._time_limit = time_limit
        self._began = time.monotonic()
        self._latest: Improvement | None = None
        self._announced: set[str] = set()
        self._live = Live(self, console=console, transient=True, redirect_stdout=False, redirect_stderr=False)

    def __enter__(self) -> Self:
        if self._console.is_terminal and not self._console.is_dumb_terminal:
            self._live.start(refresh=True)
        return self

    def __exit__(self, *_: object) -> None:
        self._live.stop()

    def update(self, improvement: Improvement) -> None:
        # The solve's own clock leaves compilation out.
        self._began = time.monotonic() - improvement.seconds
        self._latest = improvement

    def announce(self, message: str) -> None:
        """Print a message above the line, once."""
        if message not in self._announced:
            self._announced.add(message)
            self._console.print(Text(printable(message), "yellow"), soft_wrap=True)

    def __rich__(self) -> Text:
        seconds, latest = time.monotonic() - self._began, self._latest
        if latest is None:
            return Text(f"{seconds:.1f} s   preparing", "dim")
        gap = relative_gap(latest.objective, latest.bound)
        return Text.assemble(
            (f"{seconds:.1f} of {self._time_limit:g} s", "dim"),
            (f"   best {figure(latest.objective)}", "bold"),
            f"   bound {figure(latest.bound)}   gap {percent(gap)}",
            ("   Ctrl-C stops", "dim"),
            no_wrap=True,
            overflow="crop",
        )


class ScenarioProgress:
    """Pass `update` to `stress` as `progress`. Off a terminal, a long run prints a line every few seconds."""

    def __init__(self, console: Console, scenarios: int) -> None:
        self._console, self._scenarios = console, scenarios
        self._began = time.monotonic()
        self._next_report = self._began + _FIRST_REPORT
        self._live = Live(console=console, transient=True, redirect_stdout=False, redirect_stderr=False)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._live.stop()

    def update(self, played: int) -> None:
        if (now := time.monotonic()) < self._next_report or played == self._scenarios:
            return
        left = (now - self._began) * (self._scenarios - played) / played
        line = Text(f"{played:,} of {self._scenarios:,} scenarios, about {left:,.0f} s left; Ctrl-C keeps these", "dim")
        if self._console.is_terminal and not self._console.is_dumb_terminal:
            self._live.update(line)
            self._live.start(refresh=True)
        else:
            self._console.print(line, soft_wrap=True)
            self._next_report = now + _LOGGED_EVERY
