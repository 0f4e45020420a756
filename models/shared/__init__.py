"""Pieces of a model's input in; schemas, problems and decision markers out. What several families use."""
