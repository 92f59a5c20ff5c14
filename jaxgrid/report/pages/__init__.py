"""The sections of each study's report."""
