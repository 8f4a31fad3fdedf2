"""What each row and column is for: the header, the stations, the totals and the long layout."""
