"""What abolished codes and branch offices stand for today, mostly by overlap of their areas."""

from collections import defaultdict
from dataclasses import dataclass

from bongsu.maintenance.builders import region_sources as sources
from bongsu.maintenance.builders.region_tree import Region

# Borders were drawn anew for each snapshot, so a smaller share of either town is taken for noise.
_LEAST_SHARE = 0.1
# Before this, the history is too patchy for towns, and only that of 1990 among the snapshots
# carries the Ministry's codes. The others' look alike and mean something else.
RELIABLE_SINCE = "2000"
_SOUND_EARLY_SNAPSHOT = "19901231"
_PROVINCIAL_BRANCH = "105"  # The list gives these no name of their own.


@dataclass(frozen=True)
class Alias:
    name: str
    abolished: str  # the date or its best bound; empty for a branch office that is still open
    targets: frozenset[Region]


def _renumbered(code: str) -> str:
    """The code under its province's and district's new numbers, with the same town digits."""
    start = sources.RENUMBERED_PROVINCES.get(code[:2], code[:2]) + code[2:5]
    return sources.merged_districts().get(start, start) + code[5:]


class _History:
    def __init__(self, regions: dict[str, Region]) -> None:
        self.regions = regions
        self.listed = dict(sources.ministry_list())
        self.shapes: dict[str, int] = {}  # each town's last
        self.members: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
        self._read_snapshots()
        self.overlaps = self._read_overlaps()

    def _read_snapshots(self) -> None:
        towns = sources.snapshot_table("timeline_v3_emd")
        for town in sorted(towns, key=lambda town: town["version_key"]):
            code, version = town["element_id"][:8], town["version_key"]
            if version > "2023":  # The Ministry's list ends here.
                self.listed.setdefault(code, sources.Listed(code, town["name"], ""))
            listed = self.listed.get(code)
            sound = version > RELIABLE_SINCE or version == _SOUND_EARLY_SNAPSHOT
            # A year's grace, since snapshots lag behind the list.
            if listed and sound and int(version[:4]) <= int(listed.abolished[:4] or 9000) + 1:
                self.shapes[code] = town["shape_id"]
                self.members[code[:5]][version].append(code)

    def _read_overlaps(self) -> dict[int, list[tuple[float, Region]]]:
        """For each shape, the present regions on it and the share of it that each one has."""
        latest = {
            town["shape_id"]: self.regions[
                sources.present_code(town["element_id"][:8], town["name"])
            ]
            for town in sources.latest_towns()
        }
        overlaps = defaultdict(list)
        for pair in sources.snapshot_table("shape_pairs_v3_emd"):
            sides = (
                (pair["shape_id_a"], pair["shape_id_b"], pair["w_forward"]),
                (pair["shape_id_b"], pair["shape_id_a"], pair["w_backward"]),
            )
            for old, new, share in sides:
                if new in latest and max(pair["w_forward"], pair["w_backward"]) >= _LEAST_SHARE:
                    overlaps[old].append((share, latest[new]))
        return overlaps | {shape: [(1.0, region)] for shape, region in latest.items()}

    def targets(self, code: str) -> set[Region]:
        if code in self.regions:
            return {self.regions[code]}
        if code.endswith("000000"):
            return self._province(code[:2])
        return self._district(code) if code.endswith("000") else self._town(code)

    def _province(self, number: str) -> set[Region]:
        if number in sources.MERGED_PROVINCES:
            merged = sources.merged_districts().items()
            return {self.regions[new + "000"] for old, new in merged if old.startswith(number)}
        return self.targets(sources.RENUMBERED_PROVINCES[number] + "000000")

    def _district(self, code: str) -> set[Region]:
        """The whole of each district that took most of one of its last towns."""
        if self.members.get(code[:5]):
            towns = self.members[code[:5]][max(self.members[code[:5]])]
            shares = (self.overlaps.get(self.shapes[town]) for town in towns)
            heirs = (max(share, key=lambda pair: pair[0])[1] for share in shares if share)
            return set().union(*(heir.districts() for heir in heirs))
        name = self.listed[code].name if code in self.listed else ""
        city = code[:4] + "0000"
        if name.endswith(sources.BRANCH_OFFICE) and city != code and city in self.listed:
            return self.targets(city)
        parts = [
            other.code
            for other in self.listed.values()
            if name and other.name.startswith(name + " ") and other.code[:4] == code[:4]
        ]
        if code[2:5] == _PROVINCIAL_BRANCH:
            parts = [code[:2] + "000000"]
        # A city with 구 is their sum. A district that no snapshot shows leads nowhere.
        return set().union(*map(self.targets, parts))

    def _town(self, code: str) -> set[Region]:
        name = self.listed[code].name
        same = self.regions.get(_renumbered(code))
        if same and same.name == name:
            return {same}
        if shares := self.overlaps.get(self.shapes.get(code, -1)):
            return {region for _, region in shares}
        district = self.targets(code[:5] + "000")
        namesakes = {
            town
            for region in district
            for town in region.walk()
            if town.is_town
            and (
                name.startswith(town.name)
                if name.endswith(sources.BRANCH_OFFICE)
                else name == town.name
            )
        }
        return namesakes if len(namesakes) == 1 else district


def aliases(regions: dict[str, Region]) -> dict[str, Alias]:
    history = _History(regions)
    found = {}
    for code, listed in history.listed.items():
        ancient = "" < listed.abolished < RELIABLE_SINCE and not code.endswith("000")
        if code in regions or ancient or not (targets := frozenset(history.targets(code))):
            continue
        branch = listed.name.endswith(sources.BRANCH_OFFICE) or code[2:5] == _PROVINCIAL_BRANCH
        abolished = listed.abolished or ("" if branch else "2023")
        found[code] = Alias("" if branch else listed.name, abolished, targets)
        if not abolished and _renumbered(code) not in regions:
            found.setdefault(_renumbered(code), found[code])
    return found


def offshoots(regions: dict[str, Region]) -> dict[str, set[Region]]:
    """For each town of the Ministry's list, the towns that have been founded on it since."""
    overlaps = _History(regions).overlaps
    towns = sources.snapshot_table("timeline_v3_emd")
    versions = {town["version_key"] for town in towns}
    then = max(version for version in versions if version <= sources.MINISTRY_DATE)
    listed = {_renumbered(code) for code in sources.ministry_list()}
    return {
        town["element_id"][:8]: {
            region
            for _, region in overlaps.get(town["shape_id"], ())
            if region.is_town and region.code not in listed
        }
        for town in towns
        if town["version_key"] == then
    }
