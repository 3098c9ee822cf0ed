"""Finding the places that people type. It loads no array library, so that a query starts fast."""
