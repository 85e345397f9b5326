"""Tables as people keep them: workbooks, CSV files and data frames."""
