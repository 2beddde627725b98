"""PSS/E's RAW files, revisions 29 to 35."""
