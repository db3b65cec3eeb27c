"""Every exception that the library raises on purpose."""

from collections.abc import Iterable

_FAULTS_SHOWN = 50


class PlannerError(Exception):
    """The base of all the library's errors."""

    def __str__(self) -> str:
        """The message itself, which may know its wording in other languages."""
        is_message = len(self.args) == 1 and isinstance(self.args[0], str)
        return self.args[0] if is_message else super().__str__()


class InputError(PlannerError, ValueError):
    """Bad input. `faults` holds a sentence for each thing wrong; `source` names the file."""

    def __init__(self, faults: str | Iterable[str], source: str | None = None) -> None:
        self.faults = (faults,) if isinstance(faults, str) else tuple(faults)
        self.source = source
        super().__init__(self.faults, source)

    def __str__(self) -> str:
        prefix = f"{self.source}: " if self.source else ""
        if len(self.faults) == 1:
            return prefix + self.faults[0]
        lines = [prefix + self._heading()]
        lines += [f"  - {fault}" for fault in self.faults[:_FAULTS_SHOWN]]
        if len(self.faults) > _FAULTS_SHOWN:
            lines.append(f"  {self._more(len(self.faults) - _FAULTS_SHOWN)}")
        return "\n".join(lines)

    def _heading(self) -> str:
        return f"{len(self.faults)} faults"

    def _more(self, count: int) -> str:
        return f"... and {count} more"


class OutputError(PlannerError):
    """A file could not be written. What stood at its path is untouched."""


class PlanError(PlannerError):
    """A plan breaks a rule or misstates its cost. `trip`, `visit` and `event` count from 1."""

    def __init__(
        self,
        rule: str,
        trip: int | None = None,
        *,
        visit: int | None = None,
        event: int | None = None,
    ) -> None:
        self.rule = rule
        self.trip = trip
        self.visit = visit
        self.event = event
        super().__init__(rule, trip)

    def __str__(self) -> str:
        if self.event is not None:
            return f"event {self.event}: {self.rule}"
        if self.visit is not None:
            return f"visit {self.visit}: {self.rule}"
        return self.rule if self.trip is None else f"trip {self.trip}: {self.rule}"


class BackendError(PlannerError):
    """A backend failed, or gave an answer that does not hold."""


class BackendUnavailableError(BackendError):
    """A backend cannot run on this machine. The message gives the cure."""


class UnsupportedError(BackendError):
    """A backend refuses this yard or objective, and names what it cannot do."""
