"""What is taught: a folder for each chapter, and in it a module for each lab with its text beside it."""
