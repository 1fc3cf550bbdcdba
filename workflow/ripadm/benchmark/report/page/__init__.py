"""The report as one HTML page. Start with `article`, which fills in page.html.jinja."""
