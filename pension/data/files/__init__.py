"""From a file, whatever it is packed in, to sheets of rows of text."""
