"""The files that the page hands out, made by the functions that the commands call."""

import io
import tempfile
import zipfile
from pathlib import Path

from cadlink.analysis.table import printed_table
from cadlink.core.errors import InputError
from cadlink.core.files import safe_name
from cadlink.export.animation.animate import animate
from cadlink.export.csv_file import csv_bytes, table_csv
from cadlink.export.draw import draw
from cadlink.inputs.specs.saving import edited
from cadlink.jobs.build import build
from cadlink.jobs.output_folder import LEDGER
from cadlink.mechanisms.targets.designs import saved_joints
from cadlink.web.draft import Draft
from cadlink.web.shelf import Shelf


def download(draft: Draft, shelf: Shelf) -> bytes:
    """`draft.about` is the file's extension."""
    project, kind = draft.project(shelf), draft.about
    spec = draft.spec
    if project.design.problem:
        # A later search may find another, so the design is saved by its joints.
        spec = edited(spec, {"mechanism.joints": saved_joints(project.design), "mechanism.candidate": None})
    if kind in ("toml", "csv"):
        return spec.encode() if kind == "toml" else csv_bytes(table_csv(printed_table(project)))
    if kind not in ("dxf", "pdf", "gif", "mp4", "zip"):
        raise InputError(f"there is no download of the kind '{kind}'")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if kind != "zip":
            (animate if kind in ("gif", "mp4") else draw)(project, folder / f"file.{kind}")
            return (folder / f"file.{kind}").read_bytes()
        build(project, folder)
        files = {
            it.relative_to(folder).as_posix(): it
            for it in sorted(folder.rglob("*"))
            if it.is_file() and it.name != LEDGER
        }

        def packed(file: str) -> str:
            path = shelf.locate(draft.files, file.replace("\\", "/"))
            entry = f"inputs/{path.name}"
            entry = entry if files.get(entry, path) == path else f"inputs/{path.parent.name}/{path.name}"
            files[entry] = path
            return entry

        content = io.BytesIO()
        with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(f"{safe_name(draft.name or project.name)}.toml", edited(spec, {}, packed))
            for entry, path in files.items():
                archive.write(path, entry)
        return content.getvalue()
