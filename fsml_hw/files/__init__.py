"""Reading users' text, and writing files and folders so that nothing is lost."""
