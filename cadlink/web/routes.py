"""What the page may ask. tests/released/routes.txt pins these routes and the keys of their replies."""

import os
import threading
import traceback
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Any

from pydantic import ValidationError
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp

from cadlink.analysis.study import Study
from cadlink.analysis.summary import miss_text
from cadlink.core.errors import CadlinkError, InputError, LockError, fault_text
from cadlink.core.files import shipped, template
from cadlink.core.progress import Progress, watched
from cadlink.export import colors
from cadlink.fitting.fit import fit
from cadlink.inputs.specs.reading import MOST_MEGABYTES
from cadlink.inputs.specs.writing import starter_spec
from cadlink.inputs.text import decoded
from cadlink.mechanisms.record import TYPES
from cadlink.web.downloads import download
from cadlink.web.draft import Draft
from cadlink.web.form import form_of
from cadlink.web.guard import guarded
from cadlink.web.housing_file import file_view
from cadlink.web.reach import reach_of
from cadlink.web.scene import details_of, poses_of, scene_of, table_of
from cadlink.web.searches import Searches, StoppedError, refuse_to_search
from cadlink.web.shelf import Shelf
from cadlink.web.sketch import lack_of, outlines_of, sketch_of

MOST_UPLOAD_MEGABYTES = 32
# Python would ask the Windows registry, where .js is often text/plain.
MEDIA = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


class _TooLargeError(InputError):
    pass


async def _body(request: Request, megabytes: int) -> bytes:
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > megabytes * 2**20:
            raise _TooLargeError(f"the file is larger than the page's limit of {megabytes} MB")
    return bytes(body)


def _endpoint(
    answer: Callable[[Request, bytes], Any], megabytes: int = MOST_MEGABYTES
) -> Callable[[Request], Awaitable[Response]]:
    async def respond(request: Request) -> Response:
        try:
            found = await run_in_threadpool(answer, request, await _body(request, megabytes))
            return (
                Response(found, media_type="application/octet-stream")
                if isinstance(found, bytes)
                else JSONResponse(found)
            )
        except ValidationError:
            return JSONResponse({"error": "this is not a request of the page"}, 400)
        except CadlinkError as error:
            return JSONResponse({"error": str(error)}, 413 if isinstance(error, _TooLargeError) else 422)
        except Exception as error:
            if os.environ.get("CADLINK_DEBUG"):
                traceback.print_exc()
            return JSONResponse({"error": fault_text(error)}, 500)

    return respond


def _shown(draft: Draft, shelf: Shelf, view: Callable[[Study], dict[str, Any]]) -> dict[str, Any]:
    """As much as can be had: a spec without a solution still has its fields and its sketch."""
    reply: dict[str, Any] = {}
    try:
        draft = draft.changed(shelf)
        reply["spec"], source = draft.spec, draft.source(shelf)
        reply["form"] = form_of(source)
        reply["sketch"] = sketch_of(source)
        if view is scene_of:
            reply["outlines"] = outlines_of(source)
        if lack := lack_of(source):
            raise InputError(lack)
        reply["scene"] = view(Study.of(draft.project(shelf)))
    except CadlinkError as error:
        advice = ". Change range, or empty it" if isinstance(error, LockError) else ""
        reply["error"] = str(error).removeprefix("mechanism: ") + advice
    except StoppedError:
        reply["unsearched"] = True
    return reply


def _poses(draft: Draft, shelf: Shelf) -> dict[str, Any]:
    """It never waits for a search."""
    with watched(refuse_to_search):
        return _shown(draft, shelf, poses_of)


def _reach(draft: Draft, shelf: Shelf, give_way: Callable[[], None]) -> dict[str, Any]:
    return {"reach": reach_of(draft.project(shelf).design, draft.about.removeprefix("mechanism."), give_way)}


def _fit(draft: Draft, shelf: Shelf, progress: Progress) -> dict[str, Any]:
    project = draft.changed(shelf).project(shelf)
    # The fit tells its own progress, and the searches within it only look for a stop.
    last = 0, 1

    def tell(done: int, total: int) -> None:
        nonlocal last
        progress(*(last := (done, total)))

    with watched(lambda done, total: progress(*last)):
        found = fit(project, progress=tell)
    miss = (
        None
        if found.fits
        else miss_text(Study.of(found.project), found.shortfall, found.min_transmission_angle)
    )
    return {"changes": found.changes, "miss": miss}


def application(shelf: Shelf, start: dict[str, Any] | None, port: int) -> ASGIApp:
    examples = {path.stem: path for path in sorted(shipped("examples").glob("*.toml"))}
    pages = {f"/{path.name}": path for path in template("page").iterdir() if path.suffix in MEDIA}
    pages["/"] = pages.pop("/index.html")
    one_download, scenes, searches = threading.Lock(), 0, Searches()

    def opened(request: Request, _: bytes) -> dict[str, Any]:
        if example := examples.get(request.query_params.get("example", "")):
            return shelf.opened(example)
        name = request.query_params.get("type", next(iter(TYPES)))
        return {"name": name, "spec": starter_spec(name), "files": {}}

    def setup(request: Request, body: bytes) -> dict[str, Any]:
        choices = {
            "types": list(TYPES),
            "examples": list(examples),
            "upload_megabytes": MOST_UPLOAD_MEGABYTES,
        }
        return choices | {"colors": colors.CURVES, "start": start or opened(request, body)}

    def upload(request: Request, body: bytes) -> dict[str, str]:
        name = request.query_params.get("name", "")
        return (
            {"spec": decoded(body, name)}
            if name.lower().endswith(".toml")
            else {"token": shelf.add(name, body)}
        )

    def poses(draft: Draft, shelf: Shelf) -> dict[str, Any]:
        nonlocal scenes
        scenes += 1
        searches.stop(draft.ticket)
        return _poses(draft, shelf)

    def scene(draft: Draft, shelf: Shelf) -> dict[str, Any]:
        nonlocal scenes
        scenes += 1
        with searches.followed(draft.ticket):
            return _shown(draft, shelf, scene_of)

    def giving_way(
        answer: Callable[[Draft, Shelf, Callable[[], None]], Any],
    ) -> Callable[[Draft, Shelf], Any]:
        """The reply is empty if it is stopped, or if another change comes first."""

        def unless_overtaken(draft: Draft, shelf: Shelf) -> Any:
            before = scenes

            def give_way() -> None:
                if scenes != before:
                    raise StoppedError

            with suppress(StoppedError):
                return answer(draft, shelf, give_way)
            return {}

        return unless_overtaken

    def fitted(draft: Draft, shelf: Shelf, give_way: Callable[[], None]) -> dict[str, Any]:
        with searches.followed(draft.ticket) as report:

            def progress(done: int, total: int) -> None:
                give_way()
                report(done, total)

            return _fit(draft, shelf, progress)

    def searching(request: Request, _: bytes) -> dict[str, Any]:
        ticket = request.query_params.get("ticket", "")
        if "stop" in request.query_params:
            searches.stop(ticket)
        return {"share": searches.share(ticket)}

    def downloaded(draft: Draft, shelf: Shelf) -> bytes:
        with one_download:
            return download(draft, shelf)

    async def page(request: Request) -> Response:
        path = pages[request.scope["path"]]
        return Response(path.read_bytes(), media_type=MEDIA[path.suffix])

    def about_draft(name: str, answer: Callable[[Draft, Shelf], Any]) -> Route:
        return Route(
            f"/api/{name}",
            _endpoint(lambda _, body: answer(Draft.model_validate_json(body), shelf)),
            methods=["POST"],
        )

    routes = [
        *(Route(address, page) for address in pages),
        Route("/api/setup", _endpoint(setup), methods=["POST"]),
        Route("/api/open", _endpoint(opened), methods=["POST"]),
        Route("/api/upload", _endpoint(upload, MOST_UPLOAD_MEGABYTES), methods=["POST"]),
        Route("/api/search", _endpoint(searching), methods=["POST"]),
        about_draft("poses", poses),
        about_draft("scene", scene),
        about_draft("file", lambda draft, shelf: file_view(draft.changed(shelf).source(shelf), draft.about)),
        about_draft("details", lambda draft, shelf: details_of(Study.of(draft.project(shelf)))),
        about_draft("table", lambda draft, shelf: table_of(Study.of(draft.project(shelf)))),
        about_draft("reach", giving_way(_reach)),
        about_draft("fit", giving_way(fitted)),
        about_draft("download", downloaded),
    ]
    return guarded(Starlette(routes=routes), port)
