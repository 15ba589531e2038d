"""The rows of a CSV file, a workbook or a folder, before they have any meaning."""
