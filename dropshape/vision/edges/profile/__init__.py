"""The mean brightness across an edge, and the model of lamp, lens and camera that is fitted to it."""
