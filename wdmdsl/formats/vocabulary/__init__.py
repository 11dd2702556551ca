"""What the words of headings, titles and cells mean. All readers share it, and it reads no file."""
