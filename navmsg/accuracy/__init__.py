"""Range errors and results as plain data, and the tables, plots and pages made from them."""
