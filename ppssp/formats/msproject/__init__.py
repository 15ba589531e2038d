"""Microsoft Project's XML files. docs/msproject.md says what is carried over."""
