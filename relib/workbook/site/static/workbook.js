// Search quotes from each page that it finds. A page opened from a file may not read others, so it lists only titles.
DOCUMENTATION_OPTIONS.SHOW_SEARCH_SUMMARY = location.protocol !== "file:";
