"""From a result to a document, by one builder a command, and from a document to each format."""
