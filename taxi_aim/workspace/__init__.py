"""The folder in which runs keep their work."""
