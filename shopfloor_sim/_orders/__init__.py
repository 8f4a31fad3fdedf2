"""Order lists: from CSV files, workbooks and benchmark instances."""
