"""Where the device's files are, in a checkout and in an installed package."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
DEVICE_ROOT = PACKAGE / "device" if (PACKAGE / "device").is_dir() else PACKAGE.parents[1]
TABLES = DEVICE_ROOT / "lib" / "tables"
