"""The serial console. Only `port` stays in memory; see docs/console.md."""
