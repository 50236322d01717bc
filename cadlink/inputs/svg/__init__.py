"""SVG files, as drawings that the DXF reader takes."""
