"""`app`: a page in the browser, served from the user's own machine. It calls the API and does no arithmetic."""
