"""Results for people: words, figures and the HTML page. It reads results and computes nothing."""
