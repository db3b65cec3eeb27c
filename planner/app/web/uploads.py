"""Takes in files. The page sends them again with each choice, so nothing waits on the server."""

import shutil
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile
from starlette.requests import Request
from starlette.responses import Response

from planner.app.opening.exports import remembered
from planner.app.opening.trial import Trial
from planner.app.opening.upload import Choices, Upload
from planner.app.views.trial import trial_view
from planner.app.web.requests import answer, language_of, state_of, workspace_of
from planner.domain.language import Phrase, printable
from planner.errors import InputError, OutputError
from planner.formats.files import cause_of

_MOST_FILES = 5


async def open_files(request: Request) -> Response:
    """Answers with the trial reading or, once the yard is opened, with the state."""
    try:
        async with request.form(max_files=100, max_fields=1) as form:
            files = [file for file in form.getlist("files") if isinstance(file, UploadFile)]
            if not 0 < len(files) <= _MOST_FILES:
                raise InputError(Phrase("app.open.too_many"))
            choices = Choices.model_validate_json(str(form.get("choices", "{}")))
            return await run_in_threadpool(_read, request, files, choices)
    except OSError as error:
        raise OutputError(cause_of(error)) from None


def _read(request: Request, files: Sequence[UploadFile], choices: Choices) -> Response:
    workspace, say = workspace_of(request), language_of(request)
    shift, index = workspace.shift, workspace.folder.index
    with TemporaryDirectory(prefix="planner-") as folder:
        uploads = [_saved(file, Path(folder, f"upload-{n}")) for n, file in enumerate(files)]
        trial = Trial(uploads, choices, index, shift.facts if shift else None, say)
    if choices.revision is None or trial.shift is None:
        return answer({"trial": trial_view(trial, say)})
    keys, later = remembered(trial.sheets, trial.reading, index), trial.shift
    if choices.arrival and shift:
        workspace.open(choices.revision, shift.changed_to(later.facts), "set_arrival", **keys)
    else:
        workspace.open(choices.revision, later, "open", **keys)
    return answer(state_of(request))


def _saved(file: UploadFile, path: Path) -> Upload:
    with path.open("wb") as copy:
        shutil.copyfileobj(file.file, copy)
    return Upload(printable(file.filename or "")[:200], path)
