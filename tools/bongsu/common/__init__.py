"""What every other part uses: errors, paths, serial ports, tables, units and users' files."""
