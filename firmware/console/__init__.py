"""The serial console. Only `port` stays in memory; see docs/maker/console.md."""
