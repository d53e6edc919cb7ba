"""Tables, files, plots and notebooks. Nothing here knows how a result was found."""
