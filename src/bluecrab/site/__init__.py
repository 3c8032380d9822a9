"""Make the web pages from the executed notebooks, with Sphinx."""

SITE_MARK = ".bluecrab-book"  # a file that marks a folder of HTML as this book
