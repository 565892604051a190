"""The present regions, as a tree."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from bongsu.maintenance.builders import region_sources as sources

# 세종 has no districts. Its towns hang on the province, and this code means the same as 36.
SEJONG_DISTRICT = "36110000"
SEJONG = "36000000"
# Uninhabited 면 on the northern border, which the snapshots leave out.
_BORDER_TOWNS = {"42780": ("근동면", "원동면", "원남면", "임남면"), "42820": ("수동면",)}


@dataclass(eq=False)
class Region:
    code: str
    name: str
    parent: "Region | None" = None
    children: "list[Region]" = field(default_factory=list)

    def walk(self) -> "Iterator[Region]":
        yield self
        for child in sorted(self.children, key=lambda child: child.name):
            yield from child.walk()

    def lineage(self) -> "list[Region]":
        """From the province down to this region."""
        return [*(self.parent.lineage() if self.parent else ()), self]

    @property
    def is_town(self) -> bool:
        return not self.code.endswith("000")

    def districts(self) -> "set[Region]":
        """The regions just above town level that this one touches."""
        if self.is_town and self.parent:
            return {self.parent}
        if all(child.is_town for child in self.children):
            return {self}
        return set().union(*(child.districts() for child in self.children))


def present_regions() -> dict[str, Region]:
    """By code, depth first in Korean order. Also answers to SEJONG_DISTRICT, which comes last."""
    regions: dict[str, Region] = {}

    def add(code: str, name: str, parent: Region | None) -> Region:
        if code not in regions:
            regions[code] = Region(code, name, parent)
            if parent:
                parent.children.append(regions[code])
        return regions[code]

    for district in sources.district_list()["regions"]:
        code = district["code"]
        province, *names = district["name"].split()
        region = add(code[:2] + "000000", province, None)
        if len(names) == 2:
            region = add(code[:4] + "0000", names[0], region)
        if names:
            add(code + "000", names[-1], region)
    towns = [(town["element_id"][:8], town["name"]) for town in sources.latest_towns()]
    towns += [
        (sources.RENUMBERED_PROVINCES[town.code[:2]] + town.code[2:], town.name)
        for town in sources.ministry_list().values()
        if town.name in _BORDER_TOWNS.get(town.code[:5], ()) and not town.abolished
    ]
    same = {SEJONG_DISTRICT: regions[SEJONG]}
    for code, name in towns:
        code = sources.present_code(code, name)
        parent = code[:5] + "000"
        add(code, name.replace(",", "·"), same.get(parent) or regions[parent])
    provinces = sorted((r for r in regions.values() if not r.parent), key=lambda r: r.name)
    return {region.code: region for province in provinces for region in province.walk()} | same
