"""From a file, as people save them, to a series. docs/files.md gives the rules."""
