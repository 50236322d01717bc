"""Results, tables, drawings, animations, charts and solids."""
