"""Pure exchange economies and their Walras equilibria (chapter 5)."""
