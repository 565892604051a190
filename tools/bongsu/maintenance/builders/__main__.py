from bongsu.common.paths import TABLES
from bongsu.maintenance.builders import charset, events, font, region_maps, regions

for name, content in {
    "ksx1001.bin": charset.build(),
    "events.bin": events.build(),
    "font.bin": font.build(),
    "font.txt": font.credit().encode(),
    "regions.bin": regions.build(),
    "regions.txt": regions.credit().encode(),
}.items():
    (TABLES / name).write_bytes(content)
    print(f"{name}: {len(content):,} bytes")
region_maps.write()
