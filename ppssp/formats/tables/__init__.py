"""Problems and plans as tables: CSV files, workbooks, and folders of CSV files."""
