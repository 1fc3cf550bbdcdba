"""From records to tables, figures, claims, the check and the page."""
