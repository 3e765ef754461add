"""The napari plugin: a thin caller of the package. Nothing else imports Qt."""
