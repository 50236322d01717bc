"""The only files that a spec from the page can reach: copies of those that the user has handed over."""

import hashlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cadlink.core.errors import InputError, about
from cadlink.core.files import read_bytes, safe_name, write_file
from cadlink.inputs.dxf.file import MOST_MEGABYTES as MOST_DXF_MEGABYTES
from cadlink.inputs.specs.reading import read_text
from cadlink.inputs.specs.saving import edited

MOST_MEGABYTES = 1024


class Shelf:
    """A file is known by a token. The page says which token each name in its spec stands for."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._size = folder, 0
        self._paths: dict[str, Path] = {}

    def add(self, name: str, content: bytes) -> str:
        name = safe_name(name.replace("\\", "/").rpartition("/")[2])
        token = hashlib.sha256(name.encode() + content).hexdigest()[:24]
        if token not in self._paths:
            if self._size + len(content) > MOST_MEGABYTES * 2**20:
                raise InputError(f"the uploads together exceed {MOST_MEGABYTES} MB; start cadlink serve anew")
            write_file(self._folder / token / name, content)
            self._paths[token], self._size = self._folder / token / name, self._size + len(content)
        return token

    def locate(self, files: Mapping[str, str], name: str) -> Path:
        if (path := self._paths.get(files.get(name, ""))) is None:
            raise InputError(f"the page cannot read '{name}' from the disk; drop that file on the page")
        return path

    def opened(self, path: Path) -> dict[str, Any]:
        """A spec of the disk as the page holds it, with the files that it names."""
        text, files = read_text(path), {}

        def shelved(name: str) -> str:
            key = name.replace("\\", "/")
            files[key] = self.add(key, read_bytes(path.parent / key, MOST_DXF_MEGABYTES))
            return name

        with about(path):
            return {"name": path.stem, "spec": edited(text, {}, shelved), "files": files}
