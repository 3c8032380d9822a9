"""Run the chapters on a data folder, and put their output in place of the last run's."""
