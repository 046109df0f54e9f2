"""Reading the files that people have: tables, graphs and traces, one module a format."""
