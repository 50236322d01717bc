"""The DXF files that cadlink writes, and their prints."""
