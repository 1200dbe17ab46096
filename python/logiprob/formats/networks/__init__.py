"""Networks: edge lists, tables, GraphML, GML, TOML and the graphs of programs."""
