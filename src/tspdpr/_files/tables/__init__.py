"""Tables in text files: finding their rows and cells, and making problems of them."""
