"""The subcommands of `bongsu`. Each module defines `command`."""
