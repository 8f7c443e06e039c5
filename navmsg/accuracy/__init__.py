"""Range errors, reports and plots."""
