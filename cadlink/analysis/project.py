"""A design together with everything else that a spec says about it."""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Annotated

from cadlink.analysis.options import Cutting, Fit, Sheet
from cadlink.core.errors import InputError
from cadlink.core.keys import ONE_OR_MORE, check_fields
from cadlink.dynamics.applied import Force, Spring
from cadlink.dynamics.drive import Drive
from cadlink.dynamics.loads import Loads
from cadlink.geometry.regions import Space
from cadlink.machine.options import Carried, Hardware, Joint
from cadlink.machine.sizes import Links
from cadlink.mechanisms.design import Design
from cadlink.tolerances.budget import Tolerances


@dataclass(frozen=True, eq=False)
class Project:
    """A design with all else that a spec holds. Change one with `dataclasses.replace`.

    Every function that takes a project also takes a bare design.

    Parameters
    ----------
    design : Design
        The mechanism.
    name : str, default: the design's type
        It names the output folder and the drawing.
    links : Links, optional
        The sizes of the links; by default in proportion to the mechanism.
    joints : mapping of str to Joint, optional
        The sizes of single joints.
    hardware : Hardware, optional
        Screws or bushings, a shaft and a frame. Without it the links are bare, on plain pins.
    carries : sequence of Carried, optional
        Parts that the links take along.
    tolerances : Tolerances, optional
        How exactly it is made. Without them, all results are nominal.
    space : Space, optional
        The regions to stay in and out of; by default none.
    drive : Drive, optional
        The driver's speed. Without it there are no times, and forces are static.
    loads : Loads, optional
        The load, gravity and masses. Without it, `forces` or `springs`, no forces are worked out.
    forces : sequence of Force, optional
        Forces at joints.
    springs : sequence of Spring, optional
        Springs and gas springs between joints.
    sheet : Sheet, optional
        The layout of the drawing.
    parts : Cutting, optional
        The allowances and the format of the cut files.
    fit : Fit, optional
        What `fit` aims for and may change.

    Examples
    --------
    >>> import cadlink
    >>> design = cadlink.quick_return(stroke=200, time_ratio=1.2)
    >>> project = cadlink.Project(design, name="press", drive=cadlink.Drive(rpm=30))
    >>> cadlink.solve(project)["motion"]["cycle_time"]
    2.0
    """

    design: Design
    _: KW_ONLY
    name: str = ""
    links: Links = field(default_factory=Links)
    joints: Mapping[str, Joint] = field(default_factory=dict)
    hardware: Hardware | None = None
    carries: Annotated[Sequence[Carried], ONE_OR_MORE] = ()
    tolerances: Tolerances | None = None
    space: Space = field(default_factory=Space)
    drive: Drive | None = None
    loads: Loads | None = None
    forces: Annotated[Sequence[Force], ONE_OR_MORE] = ()
    springs: Annotated[Sequence[Spring], ONE_OR_MORE] = ()
    sheet: Sheet = field(default_factory=Sheet)
    parts: Cutting = field(default_factory=Cutting)
    fit: Fit = field(default_factory=Fit)

    def __post_init__(self) -> None:
        if not isinstance(self.design, Design):
            raise InputError(f"expected a design or a project, not {type(self.design).__name__}")
        if not isinstance(self.name, str):
            raise InputError(f"name takes a str, not {type(self.name).__name__}")
        check_fields(self)
        outlines = [size.outline for size in self.links.each.values()] + [it.region for it in self.carries]
        for region in filter(None, (self.space.inside, *self.space.keep_out, *outlines)):
            if region.units not in (None, self.design.units):
                raise InputError(
                    f"a region was read in {region.units}, and the design is in {self.design.units}: "
                    f'give read_region units="{self.design.units}"'
                )
        object.__setattr__(self, "name", unicodedata.normalize("NFC", self.name).strip() or self.design.type)

    def __getstate__(self) -> dict[str, object]:
        """Another process works out a study of its own."""
        return {key: it for key, it in vars(self).items() if key != "_study"}

    @property
    def base_plate(self) -> bool:
        return self.parts.base_plate and (self.hardware is None or self.hardware.base_plate)

    def _repr_html_(self) -> str:
        from cadlink.export.notebook import subject_html

        return subject_html(self)
