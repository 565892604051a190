"""Host tools for the Bongsu alert radio.

MicroPython imports this file on its way to `simboard`, and has no import hooks.
"""

import sys

if sys.implementation.name != "micropython":
    from bongsu import former_names

    sys.meta_path.insert(0, former_names.Importer())
    __getattr__ = former_names.attribute
