"""Plans for people: text, tables, charts and the HTML page."""
