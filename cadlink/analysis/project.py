"""A design together with everything else that a spec says about it."""

import unicodedata
from dataclasses import KW_ONLY, dataclass, field

from cadlink.analysis.options import Cutting, Fit, Sheet
from cadlink.core.errors import InputError
from cadlink.core.keys import check_fields
from cadlink.dynamics.drive import Drive
from cadlink.dynamics.loads import Loads
from cadlink.geometry.regions import Space
from cadlink.machine.sizes import Links
from cadlink.mechanisms.design import Design


@dataclass(frozen=True, eq=False)
class Project:
    """What a spec holds. Every function that takes a project also takes a bare design.

    `name` defaults to the design's type. Change a project with `dataclasses.replace`.
    """

    design: Design
    _: KW_ONLY
    name: str = ""
    links: Links = field(default_factory=Links)
    space: Space = field(default_factory=Space)
    drive: Drive | None = None
    loads: Loads | None = None
    sheet: Sheet = field(default_factory=Sheet)
    parts: Cutting = field(default_factory=Cutting)
    fit: Fit = field(default_factory=Fit)

    def __post_init__(self) -> None:
        if not isinstance(self.design, Design):
            raise InputError(f"expected a design or a project, not {type(self.design).__name__}")
        if not isinstance(self.name, str):
            raise InputError(f"name takes a str, not {type(self.name).__name__}")
        check_fields(self)
        outlines = [size.outline for size in self.links.each.values()]
        for region in filter(None, (self.space.inside, *self.space.keep_out, *outlines)):
            if region.units not in (None, self.design.units):
                raise InputError(
                    f"a region was read in {region.units}, and the design is in {self.design.units}: "
                    f'give read_region units="{self.design.units}"'
                )
        object.__setattr__(self, "name", unicodedata.normalize("NFC", self.name).strip() or self.design.type)
