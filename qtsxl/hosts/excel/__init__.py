"""Excel: an add-in that reaches Python through xlwings, and a plugin for xlwings Lite."""
