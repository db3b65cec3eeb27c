"""A user's MiniZinc text beside the model, and its faults in the user's own terms."""

import json
import re
import subprocess
from contextlib import suppress
from pathlib import Path
from typing import Any

from planner.backends.minizinc.installation import Installation
from planner.errors import InputError
from planner.ir.side import Text

_NO_PENALTY = "var int: penalty = 0;\n"
_PENALTY = "var int: penalty_paid :: add_to_output = penalty;\n"


class SideFile:
    """A copy in `folder`, with the same lines."""

    def __init__(self, found: Installation, given: Text, folder: Path) -> None:
        self._found, self._given = found, given
        self.path = folder / "constraints.mzn"
        home = Path(given.path or "").resolve().parent if given.path else Path.cwd()

        def in_full(match: re.Match[str]) -> str:
            own = home / match[1]
            return f'include "{own.as_posix()}"' if own.is_file() else match[0]

        self.path.write_text(re.sub(r'\binclude +"([^"\n]+)"', in_full, given.text), "utf-8")

    def complete(self, model: Path) -> None:
        """Only MiniZinc can tell whether the text, or a file that it includes, has a penalty."""
        text = model.read_text("utf-8")
        model.write_text(text + _PENALTY, "utf-8")
        if not (error := self._first_error("--model-interface-only", model)):
            return
        is_ours = Path(error.get("location", {}).get("filename") or "").name == model.name
        if is_ours and "undefined identifier `penalty'" in error["message"]:
            model.write_text(text + _NO_PENALTY, "utf-8")
            error = self._first_error("--model-interface-only", model)
        elif is_ours and "already defined" not in error["message"]:
            error["message"] = "the penalty must be a whole number, declared as var int"
        if error:
            raise self._fault(error, model)

    def blame(self, model: Path, data: Path) -> None:
        """After a failure: raises if the text does not compile. The package drops the stack."""
        if error := self._first_error("--compile", model, data):
            raise self._fault(error, model)

    def _first_error(self, mode: str, *files: Path) -> dict[str, Any] | None:
        command = [str(self._found.driver.executable), "--solver", self._found.solver.id, mode]
        ran = subprocess.run(
            [*command, "--json-stream", *files, self.path],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            check=False,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        for line in ran.stdout.splitlines():
            with suppress(ValueError):
                if (message := json.loads(line.decode(errors="replace")))["type"] == "error":
                    return {"message": message.get("what", ""), **message}
        return None

    def _fault(self, error: dict[str, Any], model: Path) -> InputError:
        """At the innermost place that is in the user's own text."""
        source, cause = self._given.path or "constraints", " ".join(error["message"].split())
        places = [own.get("location") or {} for own in (*error.get("stack", ()), error)]
        places = [place for place in places if place.get("filename")]
        for place in reversed(places):
            if Path(place["filename"]).name == self.path.name:
                return InputError(f"line {place['firstLine']}: {cause}", source)
        if places and Path(places[-1]["filename"]).name != model.name:
            return InputError(f"line {places[-1]['firstLine']}: {cause}", places[-1]["filename"])
        return InputError(cause, source)
