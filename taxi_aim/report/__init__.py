"""The report: one HTML file on what a workspace has published, and its figures as files."""
