"""From the Markdown of the interface document to its numbered sections and its HTML page."""
