"""The files that `gdl new` starts from."""
