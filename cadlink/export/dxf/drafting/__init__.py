"""The drawing: model space, the placing of its dimensions, and the sheet."""
