"""The report, as a notebook and as a page."""
