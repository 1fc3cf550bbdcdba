"""Tables, figures and the page. This package draws, and judges nothing."""
