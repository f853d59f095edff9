"""Workbooks as a spreadsheet program shows them."""
