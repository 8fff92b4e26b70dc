"""The one reader of users' tables, from CSV files, workbooks and DataFrames."""
