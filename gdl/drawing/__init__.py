"""Pictures of states: `scene` decides what to show; `text` and `svg` draw it."""
