"""MATPOWER's tables in a workbook or in a set of CSV files."""
