"""Reading what users write: text, TOML, JSON, sheets, numbers and units."""
