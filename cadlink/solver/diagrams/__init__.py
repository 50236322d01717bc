"""The design diagram of each method, as data that a chart or the design page draws."""
