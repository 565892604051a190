"""What every other part uses: errors, paths, the device's tables, units and users' files."""
