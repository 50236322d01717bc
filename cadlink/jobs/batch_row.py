"""One design of a batch. It goes to another process as plain data, and comes back as a row of the summary."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cadlink.analysis.project import Project
from cadlink.analysis.result import check
from cadlink.analysis.result_types import CheckResult
from cadlink.analysis.study import Study
from cadlink.analysis.summary import verdict_text
from cadlink.core.errors import CadlinkError, NoSolutionError, fault_text
from cadlink.core.files import KeptElsewhereError, check_replaceable, write_file
from cadlink.inputs.specs.reading import member, project_of, type_name
from cadlink.inputs.specs.toml_text import override, parsed

SPEC = "spec.toml"


@dataclass(frozen=True)
class RowJob:
    """`keys` override the spec `base`. Both name files from `home`. Without a `folder`, it is only checked."""

    base: str
    keys: dict[str, Any]
    home: Path
    folder: Path | None


def run_row(job: RowJob) -> dict[str, Any]:
    try:
        return _run(job)
    except CadlinkError as error:
        status = "no-solution" if isinstance(error, NoSolutionError) else "error"
        return {"status": status, "message": str(error)}
    except Exception as error:
        if os.environ.get("CADLINK_DEBUG"):
            raise
        return {"status": "error", "message": fault_text(error)}


def _built(job: RowJob, keys: dict[str, Any], project: Project, folder: Path) -> CheckResult:
    from cadlink.inputs.specs.saving import edited, moved
    from cadlink.jobs.build import build

    check_replaceable(folder / SPEC)
    spec = edited(job.base, keys, moved(job.home, folder))
    try:
        result = build(project, folder)
    except KeptElsewhereError as error:
        write_file(error.kept / SPEC, edited(job.base, keys, moved(job.home, error.kept)))
        raise
    write_file(folder / SPEC, spec)
    return result


def _run(job: RowJob) -> dict[str, Any]:
    document, keys = parsed(job.base), job.keys
    mechanism = member(document, "mechanism")
    types = [member(mechanism, "type") if isinstance(mechanism, dict) else None, keys.get("mechanism.type")]
    if all(types) and type_name(types[0]) != type_name(types[1]):
        # The base's requirements are those of another type.
        keys = {"mechanism": None} | keys
    override(document, keys)
    project = project_of(document, "", job.home.joinpath)
    result = _built(job, keys, project, job.folder) if job.folder else check(project)
    space, loads = result["space"], dict[str, Any](result["loads"] or {})
    xmin, ymin, xmax, ymax = space["bounds"]
    return {
        "status": space["verdict"] or "solved",
        "message": "" if space["verdict"] in (None, "fits") else verdict_text(Study.of(project)),
        "folder": job.folder.name if job.folder else "",
        "type": result["type"],
        "units": result["units"],
        **result["dimensions"],
        **result["quality"],
        "envelope_width": xmax - xmin,
        "envelope_height": ymax - ymin,
        "swept_area": space["area"],
        "clearance": space["clearance"],
        "stack_depth": result["stack"]["depth"],
        **{
            f"{figure}_{name}": "unbounded" if value is None else value
            for name in ("drive_torque", "drive_force", "drive_power")
            for figure, value in (loads.get(name) or {}).items()
        },
        "warnings": " | ".join(result["warnings"]),
    }
