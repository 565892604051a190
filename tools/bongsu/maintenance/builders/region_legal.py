"""What the name of a town covers in an address, where it is that of a legal 동 (법정동)."""

from collections import defaultdict

from bongsu.maintenance.builders import region_sources as sources
from bongsu.maintenance.builders.region_history import Alias, offshoots
from bongsu.maintenance.builders.region_names import unnumbered
from bongsu.maintenance.builders.region_tree import Region

_ENDINGS = "읍", "면", "동", "가"


def _districts(regions: set[Region]) -> set[Region]:
    return set().union(*(region.districts() for region in regions))


class _Names:
    """For each name, the places that bear it. Namesakes within a district are one place."""

    def __init__(self) -> None:
        self.places: dict[str, list[set[Region]]] = defaultdict(list)

    def known(self, name: str, regions: set[Region]) -> list[set[Region]]:
        districts = _districts(regions)
        return [place for place in self.places.get(name, ()) if _districts(place) & districts]

    def add(self, name: str, regions: set[Region]) -> None:
        # 역삼동 also stands for 역삼1동, and 성수동 for 성수동1가.
        for form in {name, unnumbered(name)}:
            # 세종로 is a legal 동, but whoever types it may mean a road that runs far beyond.
            if form.endswith(_ENDINGS):
                # Numbered towns are one place even across a city's 구, like 부천's 역곡동.
                cities = {region.lineage()[:2][-1] for region in regions if form != name}
                same = self.known(form, regions | cities)
                self.places[form] = [place for place in self.places[form] if place not in same]
                self.places[form].append(regions.union(*same))


def town_names(regions: dict[str, Region], old: dict[str, Alias]) -> dict[str, list[set[Region]]]:
    """Each present name of a town, administrative or legal, and the places that it can mean."""
    names = _Names()
    for region in regions.values():
        if region.is_town:
            names.add(region.name, {region})
    split_off = offshoots(regions)
    for name, codes in sources.legal_towns():
        towns = (old[code].targets if code in old else {regions[code]} for code in codes)
        names.add(name, set().union(*towns, *(split_off.get(code, ()) for code in codes)))
    # Nothing says which towns serve a legal 동 that is newer than the Ministry's list.
    split = [alias.targets for alias in old.values() if alias.abolished >= "2023"]
    for district in sources.district_list()["regions"]:
        whole = {regions[district["code"] + "000"]}
        for name in sorted({full.split()[-1] for full in district["names"]}):
            if name.endswith(_ENDINGS) and not names.known(name, whole):
                promoted = names.known(name[:-1] + "면", whole) if name.endswith("읍") else []
                # A new border may run through it, so the rest of the old district counts too.
                sisters = whole.union(*(each for each in split if whole <= each))
                names.add(name, (promoted or [whole])[0].union(*names.known(name, sisters)))
    return names.places
