"""An input as the user wrote it in; its problems out, each with a place and a remedy."""
