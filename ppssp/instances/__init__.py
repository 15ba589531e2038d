"""What a problem and a plan are: types, validation, the checker and the file formats."""
