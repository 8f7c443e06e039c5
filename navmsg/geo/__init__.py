"""Time scales, frames, Earth orientation and the orbit table."""
