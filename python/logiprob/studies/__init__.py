"""Work around whole models. Private."""
