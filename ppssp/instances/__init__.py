"""What a problem and a plan are: types, validation, features and the checker."""
