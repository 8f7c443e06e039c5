"""Time scales, frames and the orbit table."""
