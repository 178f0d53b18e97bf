"""Scripts for this project's maintainers. They are not installed."""
