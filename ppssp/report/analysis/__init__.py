"""The figures behind the reports and the result workbook: what a plan spends, leaves out and lacks."""
