"""Data: the four UCI sets, their verification, and readers for users' files."""
