"""The generated C on an emulated ARM Cortex-M4."""
