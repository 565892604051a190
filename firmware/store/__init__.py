"""What the radio keeps on flash. Each format is versioned; see docs/maker/storage.md."""
