# Freezes the modules into MicroPython; see docs/maker/deploy.md. Written by `make generated`.
# boot.py, main.py and the tables stay on the flash, where `bongsu deploy` puts them.
# ruff: noqa: F821
include("$(PORT_DIR)/boards/manifest.py")
package("firmware", opt=3)
package("alertcodec", base_path="lib", opt=3)
module("oled.py", base_path="lib", opt=3)
package("si468x", base_path="lib", opt=3)
module("si4703.py", base_path="lib", opt=3)
