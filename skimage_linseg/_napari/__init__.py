"""The napari plugin: a thin caller of the public API. Nothing else imports Qt."""
