"""The least solvent or reflux, the trays and the feed tray of one column."""
