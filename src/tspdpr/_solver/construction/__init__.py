"""The strategy behind `construct` and `trace`."""
