"""What every layer shares: errors, nested JSON with its paths and decision markers, and the registry of models."""
